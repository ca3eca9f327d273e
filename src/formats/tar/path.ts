import { posix } from 'node:path';
import type { ByteString } from '../../base/bytes.js';

const UNCLEAN = /^\/|\/\/|\/$|(?:^|\/)\.\.?(?:\/|$)/;

/** An entry's name as a path below the root: no leading or trailing slash, `.` or `..`. The root is `''`. */
export function cleanPath(name: ByteString): ByteString {
  return UNCLEAN.test(name) ? posix.normalize(`/${name}/`).slice(1, -1) : name;
}

/** Whether `..` takes a name above the root. */
export function escapesRoot(name: ByteString): boolean {
  return name.includes('..') && /^\.\.(\/|$)/.test(posix.normalize(name));
}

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
