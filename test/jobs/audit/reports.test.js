import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { auditText } from '../../support/auditing.js';
import { dsc, must, scratch, testdata } from '../../support/dsc.js';
import { imageFile } from '../../support/images.js';
import { needs } from '../../support/tools.js';

const Dockerfile =
  'FROM debian:12\nRUN git clone -b v1.2 \\\n  https://example.test/a.git && rm -rf a/.git\n';

t.test('--fail-on sets the exit code', async (t) => {
  const cwd = scratch(t, { Dockerfile });
  const exit = async (...args) => (await dsc(['audit', ...args], { cwd })).code;
  const onlyWarning = ['--ignore-rule', 'unpinned-base,unpinned-apt'];
  t.same([await exit(), await exit('--fail-on', 'never')], [1, 0]);
  t.same([await exit(...onlyWarning), await exit(...onlyWarning, '--fail-on', 'warning')], [0, 1]);
  const image = testdata('builds/copy-only-1.tar');
  t.same([await exit(image), await exit(image, '--fail-on', 'info')], [0, 1]);
});

t.test('what gives no answer exits with 2', async (t) => {
  const cwd = scratch(t, { Dockerfile, 'empty/a': '', 'bad/Dockerfile': 'FROM a\nFORM b\n' });
  const cases = [
    [['.'], /is a build context, not an image\n.*--source \./],
    [['--source', 'empty'], /has no Dockerfile/],
    [['--source', 'bad'], /Dockerfile:2/],
    [['--ignore-rule', 'nope'], /no rule named nope/],
    [['--fail-on', 'fatal'], /Choices/],
    [[testdata('damaged/layer-edited.tar')], /damaged/],
  ];
  for (const [args, stderr] of cases)
    t.match(await dsc(['audit', ...args], { cwd }), { code: 2, stderr }, args.join(' '));
});

t.test("SARIF puts findings on the Dockerfile's lines", async (t) => {
  const cwd = scratch(t, { 'my app/Dockerfile': Dockerfile });
  const result = await dsc(['audit', '--source', join(cwd, 'my app'), '--format', 'sarif', '-o', 'a.sarif'], {
    cwd,
  });
  t.match([result.code, result.stdout], [1, /Failed: 1 error, 1 warning/]);
  const { version, runs } = JSON.parse(readFileSync(join(cwd, 'a.sarif'), 'utf8'));
  const [{ tool, results }] = runs;
  t.equal(version, '2.1.0');
  const rows = results.map(({ ruleId, ruleIndex, level, locations: [{ physicalLocation: place }] }) => [
    ruleId === tool.driver.rules[ruleIndex].id && ruleId,
    level,
    place.artifactLocation.uri,
    place.region,
  ]);
  t.same(rows, [
    ['unpinned-base', 'error', 'my%20app/Dockerfile', { startLine: 1, endLine: 1 }],
    ['unpinned-git', 'warning', 'my%20app/Dockerfile', { startLine: 2, endLine: 3 }],
  ]);
  t.match(results[0].message.text, 'FROM debian:12@sha256:');
  t.same(
    (await dsc(['audit', '-f', '-', '--format', 'sarif'], { cwd, input: 'FROM scratch\n' })).json().runs[0]
      .results,
    [],
  );
});

t.test('SARIF carries edits, and with them applied the findings are gone', async (t) => {
  const lines = [
    'FROM scratch',
    '# the user',
    'RUN useradd app',
    'RUN npm ci \\',
    '  --omit=dev',
    'RUN ssh-keygen -A',
  ];
  for (const lineEnd of ['\n', '\r\n']) {
    const cwd = scratch(t, { Dockerfile: lines.join(lineEnd) });
    const { results } = (await dsc(['audit', '--format', 'sarif'], { cwd })).json().runs[0];
    const changes = results.flatMap(({ fixes = [] }) => fixes.flatMap((fix) => fix.artifactChanges));
    t.same(new Set(changes.map(({ artifactLocation }) => artifactLocation.uri)), new Set(['Dockerfile']));
    const edited = [...lines];
    for (const { deletedRegion, insertedContent } of changes.flatMap((one) => one.replacements).reverse()) {
      const { startLine, endLine } = deletedRegion;
      edited.splice(startLine - 1, endLine - startLine + 1, insertedContent.text);
    }
    const { findings } = await auditText(t, edited.join(lineEnd));
    t.same(
      findings.map(({ rule }) => rule),
      ['ssh-host-keys'],
      'keys are never removed automatically',
    );
  }
});

const NASTY = '\x1b[2J\n::error::x <img src=x> `]]> [a](b) @all';
const nastyImage = (t) =>
  imageFile(t, { layers: [{ [`root/.npm/_logs/${NASTY}`]: 'a' }], steps: [`RUN ${NASTY}`] });

t.test('foreign text stays text', async (t) => {
  const image = await nastyImage(t);
  for (const format of ['text', 'markdown', 'junit', 'sarif']) {
    const { stdout } = await dsc(['audit', image, '--format', format]);
    t.match(stdout, 'npm-cache', format);
    t.notOk(stdout.includes('\x1b') || /^\s*::/m.test(stdout), format);
    if (format === 'markdown') t.notMatch(stdout.replace(/``.*``/g, ''), /<img|@all/);
    if (format === 'sarif') t.match(JSON.parse(stdout).runs[0].results[0].message.text, '\\[a\\](b)');
  }
});

t.test('JUnit is XML, and fails just where the exit code does', needs('python3'), async (t) => {
  const script =
    'import sys, xml.etree.ElementTree as E; r = E.parse(sys.stdin).getroot(); print(r.get("failures"), len(r.findall(".//failure")))';
  const failuresOf = async (...args) => {
    const { stdout: input } = await dsc(['audit', '--format', 'junit', ...args]);
    return (await must('python3', ['-c', script], { input })).stdout.trim();
  };
  const image = await nastyImage(t);
  t.same([await failuresOf(image), await failuresOf(image, '--fail-on', 'never')], ['2 2', '0 0']);
});

t.test('text is bounded, and --all lifts that', async (t) => {
  const files = Object.fromEntries(
    Array.from({ length: 30 }, (_, at) => [`root/.npm/_logs/${at}.log`, `${at}`]),
  );
  const image = await imageFile(t, { layers: [files] });
  t.match((await dsc(['audit', image])).stdout, /and 26 more; --all[^]*Failed: 1 error\b/);
  t.equal((await dsc(['audit', image, '--all'])).stdout.match(/\d\.log/g).length, 30);
});
