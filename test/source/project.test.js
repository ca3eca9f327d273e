// Compose and Bake from their saved JSON. project-tools.slow.test.js runs the real tools.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { projectRecipes, record, sourceChecksum, verify } from '../../dist/lib/index.js';
import { dsc, scratch, writeFiles } from '../support/dsc.js';
import { imageFile } from '../support/images.js';

const FILES = {
  'api/Dockerfile':
    'FROM scratch AS release\nARG PRICE\nLABEL price=$PRICE\nCOPY --from=shared s /\nFROM scratch\n',
  'top/Dockerfile': 'FROM base\nLABEL a=b\n',
  'shared/s': 's',
};
const API = {
  context: 'api',
  target: 'release',
  args: { PRICE: '$$5' },
  additional_contexts: { shared: './shared' },
  platforms: ['linux/arm64', 'linux/amd64'],
};

/** Saves a project in a new folder. Returns the folder, and the recipe for a name. */
function saved(t, tool, document) {
  const folder = scratch(t, { ...FILES, 'project.json': JSON.stringify(document) });
  const files = [join(folder, 'project.json')];
  return { folder, recipe: (name, more) => ({ context: folder, project: { tool, files, name }, ...more }) };
}

const checksumOf = async (recipe) => (await sourceChecksum(recipe)).checksum;

t.test('the checksum is that of the same flags, and a flag wins', async (t) => {
  const target = { ...API, args: { PRICE: '$5', UNSET: null }, contexts: API.additional_contexts };
  for (const { folder, recipe } of [
    saved(t, 'compose', { services: { api: { build: API }, db: { image: 'postgres' } } }),
    saved(t, 'bake', { target: { api: target } }),
  ]) {
    const typed = (PRICE) => ({
      context: join(folder, 'api'),
      target: 'release',
      platform: 'linux/amd64,linux/arm64',
      buildArgs: { PRICE },
      buildContexts: { shared: join(folder, 'shared') },
    });
    t.equal(await checksumOf(recipe()), await checksumOf(typed('$5')));
    t.equal(await checksumOf(recipe('api', { buildArgs: { PRICE: '6' } })), await checksumOf(typed('6')));
    t.not(await checksumOf(typed('6')), await checksumOf(typed('$5')));
    await t.rejects(checksumOf(recipe('db')), { code: 'not-found', hint: /one of: api$/ });
  }
});

t.test("Bake's secrets are strings in buildx 0.13 and objects in 0.29", async (t) => {
  const old = { secret: ['id=a,env=A', 'id=b,src=shared/s'], ssh: ['default'], output: ['type=oci,dest=x'] };
  const current = {
    secret: [
      { id: 'a', env: 'A' },
      { id: 'b', src: 'shared/s' },
    ],
    ssh: [{ id: 'default' }],
    output: [{ type: 'oci', dest: 'x' }],
    attest: [{ type: 'provenance', mode: 'max' }],
  };
  for (const target of [old, current]) {
    const { folder, recipe } = saved(t, 'bake', { target: { api: { ...target, labels: { a: '$${b}' } } } });
    const [{ resolved }] = await projectRecipes(recipe());
    t.strictSame(resolved.builderArgs, [
      '--label=a=${b}',
      '--secret=id=a,env=A',
      `--secret=id=b,src=${folder}/shared/s`,
      '--ssh=default',
    ]);
  }
});

t.test('a context that is another build brings its source and its warnings', async (t) => {
  const base = { context: 'shared', dockerfile_inline: 'FROM alpine\nCOPY s /\n' };
  const top = (other) => ({ build: { context: 'top', additional_contexts: { base: `service:${other}` } } });
  const { folder, recipe } = saved(t, 'compose', {
    services: { base: { build: base }, top: top('base'), loop: top('loop'), lost: top('none') },
  });
  const before = await sourceChecksum(recipe('top'));
  t.match(before.warnings, [{ kind: 'unpinned-image', message: /^inline Dockerfile of base:1: alpine/ }]);
  await t.rejects(sourceChecksum(recipe('top'), { strict: true }), { code: 'bad-source' });
  writeFiles(folder, { 'shared/s': 'edited' });
  t.not(await checksumOf(recipe('top')), before.checksum);
  await t.rejects(checksumOf(recipe('loop')), { message: /needs it in turn/ });
  await t.rejects(checksumOf(recipe('lost')), { message: /does not build/ });
});

t.test('the lock keeps the reference and no value, and notices an edit', async (t) => {
  const project = (value) => ({
    services: {
      other: { build: API },
      app: {
        build: {
          context: 'shared',
          args: { A: value },
          dockerfile_inline: 'FROM scratch\nARG A\nARG B=hunter2\nCOPY s /\n',
        },
      },
    },
  });
  const { folder, recipe } = saved(t, 'compose', project('hunter1'));
  const [image, lock] = [await imageFile(t, { layers: [{ s: 's' }] }), join(folder, 'dsc.lock')];
  await t.rejects(record(image, { source: recipe(), lock }), { hint: /--name: other, app/ });
  t.match(await record(image, { source: recipe('app'), lock }), { outcome: 'recorded', build: 'app' });
  const text = readFileSync(lock, 'utf8');
  t.notMatch(text, /hunter/);
  t.strictSame(JSON.parse(text).builds.app.recipe, {
    context: '.',
    project: { tool: 'compose', files: ['project.json'], name: 'app' },
  });
  t.match(await verify(image, { lock }), { verdict: 'reproduced' });
  t.match(await record(image, { source: recipe('app'), lock }), { outcome: 'unchanged' });
  writeFiles(folder, { 'project.json': JSON.stringify(project('hunter3')) });
  t.match(await verify(image, { lock }), { verdict: 'unrecorded' });
});

t.test('the commands go over all builds', async (t) => {
  const target = { top: { context: 'top' }, gone: { context: 'gone' }, one: { context: 'api' } };
  const { folder: cwd, recipe } = saved(t, 'bake', {
    target,
    group: { both: { targets: ['top', 'one', 'both'] } },
  });
  const run = (line) => dsc([...line.split(' '), '--bake', 'project.json'], { cwd });
  const lines = `${await checksumOf(recipe('top'))}  top\n${await checksumOf(recipe('one'))}  one\n`;
  t.match(await run('source'), { code: 2, stdout: lines, stderr: /^dsc: gone: cannot read gone/m });
  const sarif = await run('audit --name both --format sarif --fail-on warning');
  t.strictSame(
    [
      sarif.code,
      sarif.json().runs.map(({ automationDetails, results }) => [automationDetails.id, results.length]),
    ],
    [
      1,
      [
        ['dsc/top/', 1],
        ['dsc/one/', 0],
      ],
    ],
  );
  const { stdout } = await run('audit --name both --format junit');
  t.strictSame(stdout.match(/<testsuites|<testsuite name="\w+:/g), [
    '<testsuites',
    '<testsuite name="top:',
    '<testsuite name="one:',
  ]);
});

t.test('a file that is not resolved needs its tool', async (t) => {
  const cwd = scratch(t, { 'compose.json': '{"services":{"a":{"build":{"args":{"A":"${B}"}}}}}' });
  t.match(await dsc(['source', '--compose', 'compose.json'], { cwd, env: { PATH: cwd } }), {
    code: 2,
    stderr: /needs Docker with Compose[^]*config --format=json/,
  });
});

t.test('saved JSON in another encoding, or cut short, is named', async (t) => {
  const text = JSON.stringify({ target: { api: { context: 'api', args: { PRICE: 'café' } } } });
  const { folder: cwd, recipe } = saved(t, 'bake', JSON.parse(text));
  const expected = await checksumOf(recipe());
  writeFiles(cwd, { 'project.json': Buffer.from(`\ufeff${text}`, 'utf16le') });
  t.equal(await checksumOf(recipe()), expected);
  writeFiles(cwd, { 'project.json': Buffer.from(text, 'latin1') });
  await t.rejects(checksumOf(recipe()), { message: /project\.json is not UTF-8/ });
  writeFiles(cwd, { 'project.json': text.slice(0, -1) });
  const { stderr } = await dsc(['source', '--bake', 'project.json'], { cwd, env: { PATH: cwd } });
  t.match(stderr, /project\.json is not a valid JSON object/);
});
