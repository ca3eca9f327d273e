import { posix } from 'node:path';
import { UNKNOWN } from './syntax.js';

export const baseName = (path: string): string =>
  path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);

/** An absolute path without a final slash. One that starts with `~` or with unknown text keeps that start. */
export function resolvePath(cwd: string, path: string): string {
  const isRooted = /^[/~]/.test(path) || path.startsWith(UNKNOWN);
  return posix.normalize(isRooted ? path : `${cwd}/${path}`).replace(/(?<=.)\/$/, '');
}

/** Whether a shell pattern matches all of a text. Undefined for what is too large to try safely. */
export function matchesPattern(pattern: string, text: string): boolean | undefined {
  if (!/[*?[]/.test(pattern)) return pattern === text;
  if (pattern.length > 200 || text.length > 200 || pattern.split(/\*+/).length > 4) return undefined;
  const expression = pattern.replace(/\*+|\[!?\w(?:\w|-\w)*\]|[^\w/]/g, (token) => {
    if (token.startsWith('*')) return '.*';
    if (token.length > 1) return token.replace('[!', '[^');
    return token === '?' ? '.' : `\\${token}`;
  });
  try {
    return new RegExp(`^${expression}$`, 's').test(text);
  } catch {
    // A range such as [z-a].
    return undefined;
  }
}
