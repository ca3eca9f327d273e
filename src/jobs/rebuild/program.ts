// Runs another program, never through a shell.
import { spawn, type ChildProcess } from 'node:child_process';
import type { Readable } from 'node:stream';
import { messageOf, throwIfInterrupted } from '../../base/errors.js';

export interface RunOptions {
  signal?: AbortSignal;
  /** How to end it when `signal` aborts. Default: SIGKILL. */
  stop?: (child: ChildProcess) => Promise<void>;
  /** Called with each line of both streams. It is kept for `tail` unless this returns false. */
  onLine?: (line: string) => boolean;
  umask?: number;
  /** Added to the environment. */
  env?: Record<string, string>;
}

export interface Outcome {
  ok: boolean;
  /** `exit code 1`, `signal SIGKILL`. */
  ending: string;
  /** Standard output, unless `onLine` took it. */
  lines: string[];
  /** The last lines of both streams. */
  tail: string;
}

const LONGEST_LINE = 2000;
const TAIL_LINES = 40;
/** A process that the program left running may keep its pipes open forever. */
const DRAIN_MS = 2000;

function readLines(stream: Readable, take: (line: string) => void): void {
  let pending = '';
  stream.setEncoding('utf8').on('data', (text: string) => {
    const lines = (pending + text).split('\n').map((line) => line.slice(0, LONGEST_LINE));
    pending = lines.pop()!;
    for (const line of lines) take(line.replace(/\r$/, ''));
  });
  stream.on('close', () => pending && take(pending));
}

function start(program: string, args: string[], { umask, env }: RunOptions): ChildProcess {
  // A child gets its umask only by inheriting it.
  const ours = umask === undefined ? undefined : process.umask(umask);
  try {
    // In a session of its own, so that Ctrl-C reaches dsc alone, which then stops the program cleanly.
    return spawn(program, args, {
      stdio: ['ignore', 'pipe', 'pipe'],
      env: { ...process.env, ...env },
      detached: process.platform !== 'win32',
    });
  } finally {
    if (ours !== undefined) process.umask(ours);
  }
}

/** Waits for the program's end, also after `signal` has aborted. A program that cannot start is a failed outcome. */
export async function runProgram(
  program: string,
  args: string[],
  options: RunOptions = {},
): Promise<Outcome> {
  const { signal, stop, onLine } = options;
  throwIfInterrupted(signal);
  const child = start(program, args, options);
  const [lines, tail]: [string[], string[]] = [[], []];
  for (const stream of [child.stdout!, child.stderr!]) {
    readLines(stream, (line) => {
      if (!onLine && stream === child.stdout) lines.push(line);
      if (onLine?.(line) !== false && line.trim() !== '' && tail.push(line) > TAIL_LINES) tail.shift();
    });
  }
  const onAbort = (): void => void (stop ? stop(child) : child.kill('SIGKILL'));
  signal?.addEventListener('abort', onAbort);
  let drain: NodeJS.Timeout | undefined;
  child.on('exit', () => {
    drain = setTimeout(() => [child.stdout, child.stderr].forEach((stream) => stream?.destroy()), DRAIN_MS);
  });
  const ending = await new Promise<string>((resolve) => {
    child.on('error', (error) => resolve(messageOf(error)));
    child.on('close', (code, killedBy) => resolve(killedBy ? `signal ${killedBy}` : `exit code ${code}`));
  });
  clearTimeout(drain);
  signal?.removeEventListener('abort', onAbort);
  return { ok: child.exitCode === 0, ending, lines, tail: tail.join('\n') };
}
