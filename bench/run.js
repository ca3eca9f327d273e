// npm run bench -- [--runs N] [--keep FOLDER] [WORD...]: only the jobs whose names hold a WORD. docs/performance.md has the method.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { shellWord } from '../dist/lib/base/words.js';
import { BIN } from '../test/support/dsc.js';
import { needs } from '../test/support/tools.js';
import { jobsIn } from './jobs.js';

const { values, positionals: words } = parseArgs({
  options: { runs: { type: 'string', default: '5' }, keep: { type: 'string' } },
  allowPositionals: true,
});
// Extra certificates would slow every start of Node, the baseline's too, and so flatter the small jobs.
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined, NODE_OPTIONS: undefined };
const PEAK =
  'data:text/javascript,process.on("exit",()=>console.error("peak",process.resourceUsage().maxRSS))';

const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
const row = (cells) =>
  console.log(`| ${cells.map((cell) => String(cell).replace('|', '\\|')).join(' | ')} |`);

/** The shell's `times` ends with the user and system time of its children. */
function cpuSeconds(stderr) {
  const times = [...stderr.matchAll(/(\d+)m([\d.]+)s/g)].slice(-2);
  return times.reduce((sum, [, minutes, seconds]) => sum + 60 * minutes + Number(seconds), 0);
}

function run(command, cwd, writes) {
  if (writes) rmSync(writes, { force: true });
  const start = performance.now();
  const { status, stderr } = spawnSync('sh', ['-c', `{ ${command}; } && times >&2`], {
    cwd,
    env,
    stdio: ['ignore', 'ignore', 'pipe'],
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(`${command} failed: ${stderr}`);
  return { seconds: (performance.now() - start) / 1000, cpu: cpuSeconds(stderr), stderr };
}

async function measure([name, baselineName, target, prepare], cwd) {
  const [command, baseline, { often = 1, writes } = {}] = await prepare();
  // The kernel would otherwise write the new inputs to disk while the job runs.
  run('sync', cwd);
  // This first round warms the cache and takes the memory figure.
  const { stderr } = run(command.replace(shellWord(BIN), `--import ${shellWord(PEAK)} $&`), cwd, writes);
  run(baseline, cwd, writes);
  const pairs = Array.from({ length: Math.ceil(values.runs * often) }, () =>
    [command, baseline].map((one) => run(one, cwd, writes)),
  );
  const [ours, theirs] = [0, 1].map((side) => median(pairs.map((pair) => pair[side].seconds)));
  const ratio = (ours / theirs).toFixed(2);
  return [
    name,
    ours.toFixed(2),
    median(pairs.map(([{ cpu }]) => cpu)).toFixed(2),
    baselineName,
    theirs.toFixed(2),
    ratio,
    target ? `${target}${ratio > target ? ', missed' : ''}` : '',
    Math.round((/peak (\d+)/.exec(stderr)[1] * 1024) / 1e6),
  ];
}

if (needs('tar', 'zip', 'openssl', 'pigz', 'igzip', 'zstd').skip) process.exit(2);
const folder = values.keep ? resolve(values.keep) : mkdtempSync(join(tmpdir(), 'dsc-bench-'));
try {
  mkdirSync(folder, { recursive: true });
  console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0].model}.\n`);
  row(['Job', 'Seconds', 'CPU', 'Baseline', 'Seconds', 'Ratio', 'Target', 'Peak MB']);
  row(Array(8).fill('---'));
  for (const job of jobsIn(folder))
    if (words.length === 0 || words.some((word) => job[0].includes(word))) row(await measure(job, folder));
} finally {
  if (!values.keep) rmSync(folder, { recursive: true, force: true });
}
