// The random names that mktemp and build tools give to temporary files and folders, and random IDs.

/** `mktemp`, Python's tempfile, pip and Go. */
const RANDOM_NAME =
  /^(?:var\/)?tmp\/(?:tmp\.[A-Za-z0-9]{10}|tmp(?=[a-z_]*\d)[a-z0-9_]{8}|pip-[a-z-]+-[a-z0-9_]{8}|go-build\d{6,})$/;
const FOLDER_IN_PROGRAM = /^\/tmp\/(?:tmp\.[A-Za-z0-9]{10}|(pip)-[a-z-]+-[a-z0-9_]{8})(?![\w.])/;
const RANDOM_UUID = /^[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$/i;
const MOST_HITS = 64;

/** The path has no leading slash. */
export const hasTemporaryName = (path: string): boolean => RANDOM_NAME.test(path) && !/X{6}/.test(path);

/** A temporary folder that an ELF file names. `sure` is false where it may be from a package that was built elsewhere. */
export function temporaryFolderIn(bytes: Buffer): { folder: string; sure: boolean } | undefined {
  if (bytes.toString('latin1', 0, 4) !== '\x7fELF') return undefined;
  for (let hits = 0, at = -1; hits < MOST_HITS && (at = bytes.indexOf('/tmp/', at + 1)) >= 0; hits++) {
    const [folder, byPip] = FOLDER_IN_PROGRAM.exec(bytes.toString('latin1', at, at + 60)) ?? [];
    if (folder && !/X{6}/.test(folder)) return { folder, sure: !byPip };
  }
  return undefined;
}

/** The UUID of version 4 that is all of a file. In a longer file, one is mostly a constant. */
export function randomIdIn(bytes: Buffer): string | undefined {
  return bytes.length <= 40 ? RANDOM_UUID.exec(bytes.toString('latin1').trim())?.[0] : undefined;
}
