import { spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import processOnSpawn from 'process-on-spawn';

// tap puts its loader into every child process. Users run the command without one.
processOnSpawn.addListener(({ env }) => delete env.NODE_OPTIONS);
// Reports are wrapped only where a test asks for it.
delete process.env.COLUMNS;
// dsc warns of this variable, and builders read it.
delete process.env.SOURCE_DATE_EPOCH;

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const BIN = join(ROOT, 'bin/dsc.js');

export const testdata = (path) => join(ROOT, 'testdata', path);

/** Runs a program to its end. `input` is its standard input; `env` adds to the environment. */
export function run(program, args, { input, env, onSpawn, ...options } = {}) {
  return new Promise((resolve, reject) => {
    const child = spawn(program, args, { ...options, env: { ...process.env, ...env } });
    const [out, err] = [[], []];
    child.stdout?.on('data', (chunk) => out.push(chunk));
    child.stderr?.on('data', (chunk) => err.push(chunk));
    child.stdin?.on('error', () => {});
    if (input !== null) child.stdin?.end(input);
    child.on('error', reject);
    child.on('close', (code, signal) => {
      const bytes = Buffer.concat(out);
      resolve({
        code,
        signal,
        bytes,
        stdout: bytes.toString(),
        stderr: Buffer.concat(err).toString(),
        json: () => JSON.parse(bytes.toString()),
      });
    });
    onSpawn?.(child);
  });
}

/** As `run`, for a step that must succeed. */
export async function must(program, args, options) {
  const result = await run(program, args, options);
  if (result.code !== 0)
    throw new Error(`${program} ${args.join(' ')} failed:\n${result.stdout}${result.stderr}`);
  return result;
}

/** Runs the command line as a user would. */
export function dsc(args, { env, ...options } = {}) {
  // Node would read all those certificates at each start, which takes as long as a small job.
  return run(process.execPath, [BIN, ...args], {
    ...options,
    env: { NODE_EXTRA_CA_CERTS: undefined, ...env },
  });
}

/** Writes `{ path: content }` below `folder`. Content may be `{ link }` or `{ content, mode }`. */
export function writeFiles(folder, files) {
  for (const [path, value] of Object.entries(files)) {
    const file = join(folder, path);
    mkdirSync(dirname(file), { recursive: true });
    if (typeof value.link === 'string') symlinkSync(value.link, file);
    else writeFileSync(file, value.content ?? value, { mode: value.mode });
  }
  return folder;
}

/** A new folder that goes away with the test. */
export function scratch(t, files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'dsc-test-'));
  t.teardown(() => rmSync(folder, { recursive: true, force: true }));
  return writeFiles(folder, files);
}

/** Runs the command with so many megabytes of heap, and seconds of CPU. */
export const capped = (heap, cpu, args, options) =>
  run(
    'sh',
    [
      '-c',
      `ulimit -t ${cpu}; exec "$@"`,
      'sh',
      process.execPath,
      `--max-old-space-size=${heap}`,
      BIN,
      ...args,
    ],
    options,
  );
