import { posix } from 'node:path';
import type { ByteString } from '../../base/bytes.js';

/** Matches an empty component, `.` or `..`. */
const UNCLEAN = /^\.{0,2}(?:\/|$)|\/\.{0,2}(?:\/|$)/;
const [DOT, SLASH] = [0x2e, 0x2f];

/** An entry's name as a path below the root: no leading or trailing slash, `.` or `..`. The root is `''`. */
export function cleanPath(name: ByteString): ByteString {
  // Builders put `./` before names and `/` after those of directories, and cutting them off is much faster.
  const start = name.charCodeAt(0) === DOT && name.charCodeAt(1) === SLASH ? 2 : 0;
  const end = name.charCodeAt(name.length - 1) === SLASH ? name.length - 1 : name.length;
  const path = end - start === name.length ? name : name.slice(start, end);
  return UNCLEAN.test(path) ? posix.normalize(`/${path}/`).slice(1, -1) : path;
}

/** Whether `..` takes a name above the root. */
export function escapesRoot(name: ByteString): boolean {
  return name.includes('..') && /^\.\.(\/|$)/.test(posix.normalize(name));
}

export const parentOf = (path: ByteString): ByteString => path.slice(0, Math.max(0, path.lastIndexOf('/')));

export function splitPath(path: ByteString): [parent: ByteString, name: ByteString] {
  const slash = path.lastIndexOf('/');
  return [slash < 0 ? '' : path.slice(0, slash), path.slice(slash + 1)];
}

/** The directories above a path, from the top down, without the root. */
export function ancestorsOf(path: ByteString): ByteString[] {
  const ancestors: ByteString[] = [];
  for (let slash = path.indexOf('/'); slash >= 0; slash = path.indexOf('/', slash + 1))
    ancestors.push(path.slice(0, slash));
  return ancestors;
}

/** Orders clean paths so that each directory comes directly before what is in it. */
export function byComponent(a: ByteString, b: ByteString): number {
  const common = Math.min(a.length, b.length);
  for (let at = 0; at < common; at++) {
    const one = a.charCodeAt(at);
    const other = b.charCodeAt(at);
    if (one !== other) return one === SLASH ? -1 : other === SLASH ? 1 : one - other;
  }
  return a.length - b.length;
}
