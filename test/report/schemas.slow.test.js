// Real output of every command and verdict fits its schema. That of rebuild is held to it in its own tests.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { audit, compare, verify } from '../../dist/lib/index.js';
import { makeSchemas } from '../../scripts/schemas.js';
import { dsc, must, scratch, testdata, writeFiles } from '../support/dsc.js';
import { imageFile } from '../support/images.js';
import { misfits } from '../support/schemas.js';

const FIRST = testdata('builds/docker26-buildkit-1.tar');
const CHANGED = testdata('changes/setuid-bit.tar');
const samples = new Map();

function fits(t, name, result, what) {
  const value = JSON.parse(JSON.stringify(result));
  t.same(misfits(name, value), [], `${name}: ${what}`);
  if (JSON.stringify(value).length > (JSON.stringify(samples.get(name))?.length ?? 0))
    samples.set(name, value);
}

t.test('the schemas are those of the present types', (t) => {
  for (const [path, text] of makeSchemas())
    t.same(JSON.parse(readFileSync(path, 'utf8')), JSON.parse(text), `${path}: run \`npm run schemas\``);
  t.end();
});

t.test('the commands', async (t) => {
  const cwd = scratch(t);
  await must('tar', ['-xf', testdata('source.tar')], { cwd });
  const check = async (name, args, wanted = {}) => {
    const result = (
      await dsc([...args, ...(name === 'in-toto' ? ['--format', name] : ['--json'])], { cwd })
    ).json();
    t.match(result, wanted);
    fits(t, name, result, args.join(' '));
  };
  const recipe = [
    '--source',
    '.',
    '--build-arg',
    'A=1',
    '--build-arg',
    'UNSET',
    '--extra-string',
    'x',
    '--exclude',
    'tmp',
  ];
  await check('verify', ['verify', FIRST], { verdict: 'intact' });
  await check('verify', ['verify', testdata('damaged/layer-edited.tar')], { verdict: 'damaged' });
  await check('verify', ['verify', testdata('changes/env.tar'), '--source', '.'], { verdict: 'stale' });
  await check('verify', ['verify', FIRST, '--expect', `sha256:${'0'.repeat(64)}`], {
    verdict: 'not-reproduced',
  });
  await check('record', ['record', FIRST, ...recipe], { outcome: 'recorded' });
  await check('record', ['record', FIRST, ...recipe], { outcome: 'unchanged' });
  await check('record', ['record', CHANGED, ...recipe], { outcome: 'refused' });
  await check('record', ['record', testdata('changes/env.tar'), ...recipe], { outcome: 'stale' });
  fits(t, 'lock', JSON.parse(readFileSync(join(cwd, 'dsc.lock'), 'utf8')), 'as recorded');
  await check('verify', ['verify', FIRST], { verdict: 'reproduced' });
  await check('verify', ['verify', CHANGED], { verdict: 'not-reproduced' });
  await check('in-toto', ['verify', FIRST]);
  await check('in-toto', ['verify', testdata('multi/two-platforms-1.tar'), '--no-lock']);
  writeFiles(cwd, { Dockerfile: readFileSync(join(cwd, 'Dockerfile'), 'utf8').replace('4755', '0755') });
  await check('verify', ['verify', CHANGED], { verdict: 'unrecorded' });

  await check('digest', ['digest', FIRST, testdata('multi/two-images.tar')]);
  await check('digest', ['digest', FIRST, '--level', 'layers']);
  const { stdout } = await dsc(['digest', FIRST]);
  writeFiles(cwd, {
    sums: stdout + stdout.replace(FIRST, CHANGED),
    'other/Dockerfile': 'FROM debian\nADD https://example.test/a /\n',
  });
  await check('digest-check', ['digest', '-c', 'sums'], { ok: false });
  await check('source', ['source', '--full-permissions', '--extra-path', 'NOTES.md']);
  await check('source', ['source', 'other']);
  await check('source', ['source', '--no-dockerfile', '--extra-path', 'app']);
  await check('compare', ['compare', FIRST, testdata('changes/file-content.tar'), '--patch'], {
    holds: false,
  });
  await check('compare', ['compare', FIRST, testdata('builds/buildah-oci-1.tar')], { holds: true });
  await check('audit', ['audit', '--source', 'other'], { holds: false });
  await check('audit', ['audit', FIRST, '--source', '.'], { holds: true });
  await check('normalize', ['normalize', FIRST, '-o', 'normal.tar']);
  await check('normalize', ['normalize', testdata('multi/two-platforms-1.tar'), '-o', 'normal.tar']);
});

t.test('the whole corpus, through the library', async (t) => {
  for (const { args, exit } of JSON.parse(readFileSync(testdata('cases.json'), 'utf8'))) {
    const [command, ...inputs] = args;
    const [a, b] = inputs.map(testdata);
    if (command === 'compare') fits(t, 'compare', await compare(a, b, { level: 'exact' }), inputs.join(' '));
    if (command === 'verify' && [0, 1].includes(exit))
      fits(t, 'verify', await verify(a, { lock: false }), inputs[0]);
    if (command === 'verify' && exit === 0) fits(t, 'audit', await audit({ image: a }), inputs[0]);
  }
  const withVersion = (version) =>
    imageFile(t, {
      layers: [{ 'var/lib/dpkg/status': `Package: a\nStatus: install ok installed\nVersion: ${version}\n` }],
    });
  const drift = await compare(await withVersion(1), await withVersion(2));
  t.equal(drift.images[0].packages.length, 1);
  fits(t, 'compare', drift, 'package drift');
});

/** Each way of spoiling one place of a value: a wrong type and, in an object, an unknown field. */
function* spoilings(value, put, path = '') {
  const wrong = typeof value === 'string' ? 0.5 : 'text';
  if (value !== null) yield [`${path} = ${wrong}`, () => put(wrong)];
  if (typeof value !== 'object' || value === null) return;
  if (!Array.isArray(value)) yield [`${path}/unknown`, () => put({ ...value, unknown: 0.5 })];
  for (const [key, member] of Object.entries(value)) {
    const putMember = (other) => put(Object.assign(structuredClone(value), { [key]: other }));
    yield* spoilings(member, putMember, `${path}/${key}`);
  }
}

t.test('a wrong shape does not fit', (t) => {
  for (const [name, sample] of samples) {
    const passing = [...spoilings(sample, (value) => value)].filter(
      ([, spoil]) => misfits(name, spoil()).length === 0,
    );
    t.same(
      passing.map(([what]) => what),
      [],
      name,
    );
    t.not(misfits(name, {}).length, 0, `${name}: empty`);
  }
  const edited = (name, from, to) =>
    misfits(name, JSON.parse(JSON.stringify(samples.get(name)).replace(from, to))).length > 0;
  t.ok(edited('verify', /"verdict":"[\w-]+"/, '"verdict":"fine"'));
  t.ok(edited('digest', 'dsc1-content-', 'dsc1-rootfs-'));
  t.ok(edited('compare', '"holds":false', '"holds":true'));
  t.ok(edited('audit', /"field":"[^"]*",/, ''));
  t.ok(edited('lock', '"version":2', '"version":3'));
  t.end();
});
