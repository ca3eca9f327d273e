import { lstatSync } from 'node:fs';
import { DscError, systemCode } from '../../base/errors.js';
import { shellWord } from '../../base/words.js';
import { parseImageName } from './registry/name.js';

/** What an IMAGE argument names. */
export type Reference =
  | { transport: 'path'; path: string; name?: string }
  | { transport: 'docker'; name: string }
  | { transport: 'docker-daemon' | 'containers-storage'; name: string };

const PATH_PREFIX = /^(docker-archive|oci-archive|oci|dir):/;
const FILE_ENDING = /\.(tar|tgz|gz|zst|xz|bz2|oci|json)(:|$)/;
const IMAGE_NAME = /^[a-z0-9][\w.-]*(:\d+)?(\/[a-z0-9][\w.-]*)*(:\w[\w.-]*)?(@sha\d+:[0-9a-f]+)?$/;

function exists(path: string): boolean {
  try {
    return path === '-' || Boolean(lstatSync(path));
  } catch (error) {
    return !['ENOENT', 'ENOTDIR', 'ENAMETOOLONG', 'ERR_INVALID_ARG_VALUE'].includes(systemCode(error) ?? '');
  }
}

function missing(text: string, prefixed: boolean): DscError {
  const hint =
    !prefixed && IMAGE_NAME.test(text) && !FILE_ENDING.test(text)
      ? `A bare argument is a path. For an image in a registry write ${shellWord(`docker://${text}`)}, ` +
        `and for one in Docker ${shellWord(`docker-daemon:${text}`)}.`
      : 'Check the path.';
  return new DscError('not-found', `cannot read ${text || "''"}: no such file or directory`, hint);
}

export function parseReference(input: string): Reference {
  if (input.startsWith('docker://')) {
    const name = input.slice('docker://'.length);
    // Checked at once, since later messages repeat the argument, and a bad one may contain a password.
    parseImageName(name);
    return { transport: 'docker', name };
  }
  for (const transport of ['docker-daemon', 'containers-storage'] as const) {
    if (input.startsWith(`${transport}:`)) return { transport, name: input.slice(transport.length + 1) };
  }
  const text = input.replace(PATH_PREFIX, '');
  // Paths and names may both contain colons: the longest start that exists is the path.
  for (let end = text.length; end > 0; end = text.lastIndexOf(':', end - 1)) {
    const path = text.slice(0, end);
    if (exists(path)) return { transport: 'path', path, name: text.slice(end + 1) || undefined };
  }
  throw missing(text, text !== input);
}
