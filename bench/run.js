// npm run bench -- [--runs N] [--keep FOLDER] [WORD...]: only the jobs whose names hold a WORD. docs/performance.md has the method.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { shellWord } from '../dist/lib/base/words.js';
import { BIN, testdata, writeFiles } from '../test/support/dsc.js';
import { needs } from '../test/support/tools.js';
import { makeImages } from './images.js';
import sourceJob from './source.js';

const { values, positionals: words } = parseArgs({
  options: { runs: { type: 'string', default: '5' }, keep: { type: 'string' } },
  allowPositionals: true,
});
// Extra certificates would slow every start of Node, the baseline's too, and so flatter the small jobs.
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined, NODE_OPTIONS: undefined };
const PEAK =
  'data:text/javascript,process.on("exit",()=>console.error("peak",process.resourceUsage().maxRSS))';

const line = (...argv) => argv.map(shellWord).join(' ');
const dsc = (...args) => line(process.execPath, BIN, ...args);
const inTurn = (tool, { layers }) => layers.map((layer) => `${tool} < ${shellWord(layer)}`).join(' && ');
const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

function run(command, cwd) {
  const start = performance.now();
  const { status, stderr } = spawnSync('sh', ['-c', command], {
    cwd,
    env,
    stdio: ['ignore', 'ignore', 'pipe'],
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(`${command} failed: ${stderr}`);
  return { seconds: (performance.now() - start) / 1000, stderr };
}

/** Each job is its name, its command, its baseline's name and command, the target ratio, and how many times as often to run. */
async function jobsIn(folder, images) {
  const { raw, gzip, zstd, rebuilt, oneLayer, fewer, many } = images;
  const verify = ({ archive }) => dsc('verify', archive);
  const openssl = ({ archive }) => ['openssl dgst -sha256', line('openssl', 'dgst', '-sha256', archive)];
  const node = ['node -e 0', line(process.execPath, '-e', '0')];
  const tiny = writeFiles(join(folder, 'tiny'), { Dockerfile: 'FROM scratch\nCOPY a /a\n', a: 'a' });
  const jobs = [
    ['verify, raw', verify(raw), ...openssl(raw), 1.3],
    [
      'verify, raw, through a pipe',
      `${line('cat', raw.archive)} | ${dsc('verify', '-')}`,
      ...openssl(raw),
      1.8,
    ],
    ['digest --level layers, raw', dsc('digest', '--level', 'layers', raw.archive), ...openssl(raw), 0.8],
    ['verify, gzip', verify(gzip), 'pigz -dc', inTurn('pigz -dc', gzip), 0.85],
    ['verify, zstd', verify(zstd), 'zstd -dc', inTurn('zstd -dc', zstd), 2.5],
    ['compare, no layer shared', dsc('compare', raw.archive, rebuilt.archive), 'verify', verify(raw), 2.1],
    ['verify, the largest layer alone', verify(oneLayer), 'with --jobs 1', `${verify(oneLayer)} --jobs 1`],
    ['verify, tiny image', verify({ archive: testdata('builds/docker26-buildkit-1.tar') }), ...node, 2.5, 8],
    ['source, tiny context', dsc('source', tiny), ...node, 2.5, 8],
    ['verify, 1,000,000 entries', verify(many), '100,000 entries', verify(fewer), 12],
  ];
  if (chosen('source, large context')) {
    const { command, baseline } = await sourceJob(folder);
    jobs.push(['source, large context', line(...command), 'find | xargs sha256sum', baseline, 0.5]);
  }
  return jobs.filter(([name]) => chosen(name));
}

const chosen = (name) => words.length === 0 || words.some((word) => name.includes(word));

function measure([name, command, baselineName, baseline, target, often = 1], cwd) {
  // This first round warms the cache and takes the memory figure.
  const { stderr } = run(command.replace(shellWord(BIN), `--import ${shellWord(PEAK)} $&`), cwd);
  run(baseline, cwd);
  const pairs = Array.from({ length: values.runs * often }, () => [
    run(command, cwd).seconds,
    run(baseline, cwd).seconds,
  ]);
  const [ours, theirs] = [0, 1].map((side) => median(pairs.map((pair) => pair[side])));
  const ratio = ours / theirs;
  const goal = target ? `${target}${ratio > target ? ', missed' : ''}` : '';
  const megabytes = Math.round((/peak (\d+)/.exec(stderr)[1] * 1024) / 1e6);
  return [
    name,
    ours.toFixed(2),
    baselineName.replace('|', '\\|'),
    theirs.toFixed(2),
    ratio.toFixed(2),
    goal,
    megabytes,
  ];
}

if (needs('tar', 'openssl', 'pigz', 'zstd').skip) process.exit(2);
const folder = values.keep ? resolve(values.keep) : mkdtempSync(join(tmpdir(), 'dsc-bench-'));
try {
  mkdirSync(folder, { recursive: true });
  console.error(`Making the inputs in ${folder}, which takes some minutes and 13 GB`);
  const images = await makeImages(join(folder, 'images'));
  const sizes = images.raw.layers.map((layer) => Math.round(statSync(layer).size / 1e6));
  console.log(
    `Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0].model}. ${images.files} files in layers of ${sizes.join(', ')} MB.\n`,
  );
  const row = (cells) => console.log(`| ${cells.join(' | ')} |`);
  row(['Job', 'Seconds', 'Baseline', 'Seconds', 'Ratio', 'Target', 'Peak MB']);
  row(Array(7).fill('---'));
  for (const job of await jobsIn(folder, images)) row(measure(job, folder));
} finally {
  if (!values.keep) rmSync(folder, { recursive: true, force: true });
}
