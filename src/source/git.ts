// Asks git about the checkout that a directory is in.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import type { ByteString } from '../base/bytes.js';
import { findProgram } from '../base/find-program.js';

const TIMEOUT_MS = 60_000;

/** Undefined if git is not installed, or the directory is in no checkout. */
async function askGit(directory: string, args: string[], input = ''): Promise<ByteString | undefined> {
  const git = findProgram('git');
  if (!git) return undefined;
  // A checkout's own configuration can name a program that git starts to watch the files.
  const all = ['-c', 'core.fsmonitor=false', '-C', directory, ...args];
  const running = promisify(execFile)(git, all, {
    encoding: 'latin1',
    maxBuffer: 2 ** 28,
    timeout: TIMEOUT_MS,
  });
  running.child.stdin?.on('error', () => undefined).end(input, 'latin1');
  return (await running.catch(() => undefined))?.stdout;
}

export async function headCommit(directory: string): Promise<string | undefined> {
  return (await askGit(directory, ['rev-parse', '--verify', '--quiet', 'HEAD']))?.trim();
}

/** The files that git's index marks as executable, as paths from `directory`. */
export async function executablesInIndex(directory: string): Promise<Set<ByteString> | undefined> {
  const listing = await askGit(directory, ['ls-files', '--stage', '--recurse-submodules', '-z']);
  const rows = listing?.split('\0').filter((row) => row.startsWith('100755 '));
  return rows && new Set(rows.map((row) => row.slice(row.indexOf('\t') + 1)));
}

/** Those of `paths` whose line ends are the same on every system: .gitattributes says so, or git does not track them. */
export async function withFixedLineEnds(directory: string, paths: ByteString[]): Promise<Set<ByteString>> {
  const tracked = await askGit(directory, ['ls-files', '--recurse-submodules', '-z']);
  if (tracked === undefined) return new Set();
  const trackedPaths = new Set(tracked.split('\0'));
  const fixed = new Set(paths.filter((path) => !trackedPaths.has(path)));
  const answer = await askGit(directory, ['check-attr', '--stdin', '-z', 'text', 'eol'], paths.join('\0'));
  const fields = answer?.split('\0') ?? [];
  for (let at = 0; at + 2 < fields.length; at += 3) {
    if (/^(text unset|eol (lf|crlf))$/.test(`${fields[at + 1]} ${fields[at + 2]}`)) fixed.add(fields[at]!);
  }
  return fixed;
}
