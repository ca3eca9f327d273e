// This folder has the small pieces that all others share: errors, limits, hashing, JSON, globs and worker threads.
export type ErrorCode =
  | 'usage'
  | 'not-found'
  | 'unreadable'
  | 'not-an-image'
  | 'damaged'
  | 'unsupported'
  | 'limit'
  | 'changed'
  | 'bad-source'
  | 'bad-lock'
  | 'strict'
  | 'build-failed'
  | 'network'
  | 'unauthorized'
  | 'write-failed'
  | 'interrupted'
  | 'internal';

/** Every expected failure. The message names the file and the cause; the hint is the next step. */
export class DscError extends Error {
  override readonly name = 'DscError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly hint?: string,
  ) {
    super(message);
  }

  /** The same error with its location: `where: message`. */
  at(where: string): DscError {
    return new DscError(this.code, `${where}: ${this.message}`, this.hint);
  }
}

export function isDscError(error: unknown, code: ErrorCode): error is DscError {
  return error instanceof DscError && error.code === code;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** `ENOENT` and the like, where the error has one. */
export function systemCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}

const SYSTEM_FAULTS: Record<string, [cause: string, hint: string]> = {
  ENOENT: ['no such file or directory', 'Check the path.'],
  ENOTDIR: ['a part of the path is not a directory', 'Check the path.'],
  EISDIR: ['it is a directory', 'Name a file.'],
  EACCES: ['permission denied', 'Check its permissions, or run as a user who has access.'],
  EPERM: ['operation not permitted', 'Check its permissions, or run as a user who has access.'],
  ELOOP: ['its symbolic links form a loop', 'Fix or remove the link.'],
  ENAMETOOLONG: ['the name is too long', 'Use a shorter path.'],
  ENOSPC: ['the disk is full', 'Free some space and try again.'],
  EDQUOT: ['the disk quota is used up', 'Free some space and try again.'],
  EFBIG: ['the file would be too large', 'Write to a file system that allows larger files.'],
  EROFS: ['the file system is read-only', 'Choose another place.'],
  EMFILE: ['too many files are open', 'Raise `ulimit -n`.'],
};

function describeSystemFault(error: unknown): [cause: string, hint: string] {
  return SYSTEM_FAULTS[systemCode(error) ?? ''] ?? [messageOf(error), 'Check the file and its disk.'];
}

export function readError(path: string, error: unknown): DscError {
  if (error instanceof DscError) return error;
  const [cause, hint] = describeSystemFault(error);
  const code = systemCode(error) === 'ENOENT' ? 'not-found' : 'unreadable';
  return new DscError(code, `cannot read ${path}: ${cause}`, hint);
}

export function writeError(path: string, error: unknown): DscError {
  if (error instanceof DscError) return error;
  const [cause, hint] = describeSystemFault(error);
  return new DscError('write-failed', `cannot write ${path}: ${cause}`, hint);
}

export function conflictError(oneFlag: string, otherFlag: string): DscError {
  return new DscError('usage', `${oneFlag} and ${otherFlag} contradict each other`, 'Give one of them.');
}

export function changedError(path: string): DscError {
  return new DscError(
    'changed',
    `${path} changed while it was read`,
    'Let its writer finish, then try again.',
  );
}

export function throwIfInterrupted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new DscError('interrupted', 'interrupted');
}
