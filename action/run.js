// The GitHub Action's step. It runs dsc once, with the text report in the log, and makes the job summary and the
// outputs from the JSON of that run.
import { spawnSync } from 'node:child_process';
import { appendFileSync, existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { writeWhole } from '../dist/lib/base/atomic-file.js';
import { auditMarkdown } from '../dist/lib/report/audit/markdown.js';
import { auditSarif } from '../dist/lib/report/audit/sarif.js';
import { sheetMarkdown } from '../dist/lib/report/facts.js';
import { mdBlock } from '../dist/lib/report/markdown.js';
import { verifySheet } from '../dist/lib/report/verify/sheet.js';

const BIN = fileURLToPath(new URL('../bin/dsc.js', import.meta.url));
const NO_ANSWER = 2;
const inputs = JSON.parse(process.env.ACTION_INPUTS);

const linesOf = (name) =>
  String(inputs[name] ?? '')
    .split(/\r?\n/)
    .map((line) => line.trim())
    .filter(Boolean);
/** Each value is joined to its flag, so it cannot be read as another flag. */
const flag = (input, name = input) => linesOf(input).map((value) => `--${name}=${value}`);
const operand = (input) => linesOf(input).map((value) => value.replace(/^-/, './-'));
const dsc = (args, stdio) => spawnSync(process.execPath, [BIN, ...args], { stdio, encoding: 'utf8' });

const buildFlags = [
  ...flag('dockerfile', 'file'),
  ...flag('target'),
  ...flag('platform'),
  ...flag('build-args', 'build-arg'),
  ...flag('build-contexts', 'build-context'),
];

/** An audit does not hash the context, so `dsc source` does. It gives nothing if a copied file is missing. */
function sourceChecksums() {
  const project = linesOf('args').filter((word) => /^--(compose|bake|name)(=|$)/.test(word));
  const { status, stdout } = dsc(['source', operand('source')[0] ?? '.', ...buildFlags, ...project], 'pipe');
  return status === 0
    ? stdout
        .trim()
        .split('\n')
        .map((line) => line.split(' ', 1)[0])
    : [];
}

const COMMANDS = {
  verify: {
    flags: [...(inputs.lock ? flag('lock') : ['--no-lock']), ...flag('name')],
    describe: (result) => ({
      summary: sheetMarkdown(verifySheet(result)),
      verdict: result.verdict,
      digests: result.images.map(({ digests, lock }) => digests[lock?.level ?? (inputs.level || 'content')]),
      checksums: result.images.flatMap(({ source }) => source?.checksum ?? []),
    }),
  },
  audit: {
    flags: flag('fail-on'),
    describe: (result) => ({
      summary: auditMarkdown(result),
      verdict: result.holds ? 'passed' : 'failed',
      digests: result.images.map(({ digest }) => digest),
      checksums: result.dockerfile ? sourceChecksums() : [],
      sarif: inputs.sarif && auditSarif(result),
    }),
  },
};

const failure = (message) => ({
  summary: `## dsc gave no answer\n\n${mdBlock(message.trim().slice(-10_000))}\n`,
  verdict: 'error',
});

function runCommand(reportFile) {
  if (!Object.hasOwn(COMMANDS, inputs.command)) {
    const message = 'The input "command" must be verify or audit.';
    console.error(message);
    return { status: NO_ANSWER, ...failure(message) };
  }
  const { flags, describe } = COMMANDS[inputs.command];
  const common = [
    ...operand('image'),
    ...flag('source'),
    ...flag('level'),
    ...buildFlags,
    ...linesOf('args'),
  ];
  const args = [inputs.command, '--json', `--output=${reportFile}`, ...flags, ...common];
  const { status, stderr } = dsc(args, ['ignore', 'inherit', 'pipe']);
  process.stderr.write(stderr);
  if (!existsSync(reportFile)) return { status: status || NO_ANSWER, ...failure(stderr) };
  const result = JSON.parse(readFileSync(reportFile, 'utf8'));
  if (!result.builds) return { status: status ?? NO_ANSWER, ...describe(result) };
  const message =
    'A step reports on one Compose service or Bake target. Add --name=NAME to the input "args".';
  console.error(message);
  return { status: NO_ANSWER, ...failure(message) };
}

const folder = mkdtempSync(join(process.env.RUNNER_TEMP ?? tmpdir(), 'dsc-'));
try {
  const {
    status,
    summary,
    verdict,
    digests = [],
    checksums = [],
    sarif,
  } = runCommand(join(folder, 'report.json'));
  const list = (values) => [...new Set(values)].join(' ');
  appendFileSync(process.env.GITHUB_STEP_SUMMARY, summary);
  appendFileSync(
    process.env.GITHUB_OUTPUT,
    `verdict=${verdict}\ndigest=${list(digests)}\nsource-checksum=${list(checksums)}\n`,
  );
  if (sarif) await writeWhole(inputs.sarif, sarif);
  process.exitCode = status;
} finally {
  rmSync(folder, { recursive: true, force: true });
}
