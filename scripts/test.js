// Runs tap test files side by side. tap's own runner puts module hooks into every file, which more than doubles
// the time of the quick suite. Usage: node scripts/test.js [--slow | FILE...]
import { execFile } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';

// One more than the CPUs, since many tests wait for a server or a builder.
const JOBS = availableParallelism() + 1;
const OPTIONS = { env: { TAP_TIMEOUT: '900', ...process.env }, maxBuffer: 2 ** 28 };

function filesFor(args) {
  const slow = args[0] === '--slow';
  if (args.length > 0 && !slow) return args;
  return readdirSync('test', { recursive: true })
    .filter((file) => file.endsWith('.test.js') && file.endsWith('.slow.test.js') === slow)
    .map((file) => join('test', file))
    .sort();
}

/** The counts in tap's closing line. A file that crashed, or asserted nothing, counts as one failure. */
function countsOf(error, output) {
  const closing = /^# \{ total: .*\}$/m.exec(output)?.[0] ?? '';
  const [pass, fail, skip] = ['pass', 'fail', 'skip'].map((name) =>
    Number(new RegExp(`${name}: (\\d+)`).exec(closing)?.[1] ?? 0),
  );
  return { pass, skip, fail: fail || Number(Boolean(error) || pass + skip === 0) };
}

async function runFile(file) {
  const start = Date.now();
  const [error, stdout, stderr] = await new Promise((resolve) => {
    execFile(process.execPath, [file], OPTIONS, (...outcome) => resolve(outcome)).stdin.end();
  });
  const counts = countsOf(error, stdout);
  console.log(`${counts.fail ? 'FAIL' : 'ok  '} ${file} (${((Date.now() - start) / 1000).toFixed(1)} s)`);
  if (counts.fail) console.log(stdout.replace(/^ *(ok \d|1\.\.|# Subtest|$).*\n/gm, ''));
  // Skips are announced here.
  process.stdout.write(stderr);
  return counts;
}

const waiting = filesFor(process.argv.slice(2));
const results = [];
await Promise.all(
  Array.from({ length: JOBS }, async () => {
    while (waiting.length > 0) results.push(await runFile(waiting.shift()));
  }),
);
const [passed, failed, skipped] = ['pass', 'fail', 'skip'].map((name) =>
  results.reduce((sum, counts) => sum + counts[name], 0),
);
console.log(`${passed} passed, ${failed} failed, ${skipped} skipped`);
process.exitCode = Number(failed > 0 || results.length === 0);
