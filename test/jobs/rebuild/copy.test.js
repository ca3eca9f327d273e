import * as fs from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { resolveLimits } from '../../../dist/lib/base/limits.js';
import { secondCheckout } from '../../../dist/lib/jobs/rebuild/second-checkout.js';
import { inWorkspace } from '../../../dist/lib/jobs/rebuild/workspace.js';
import { must, scratch } from '../../support/dsc.js';

const TIME = 1_700_000_000;

async function copyOf(
  t,
  context,
  { builder = 'docker', dockerfile = join(context, 'Dockerfile'), ...options } = {},
) {
  const all = { text: '', time: TIME, limits: resolveLimits(), onWarning: t.fail, ...options };
  return secondCheckout({ context, dockerfile, builder }, scratch(t), all);
}

const namesIn = ({ context }) => fs.readdirSync(context, { recursive: true }).sort();
const modeOf = (...path) => fs.lstatSync(join(...path)).mode & 0o7777;

t.test('keeps names, links and modes, and changes every time', async (t) => {
  const from = scratch(t, {
    Dockerfile: '',
    'd/run': 'x',
    out: { link: '/etc/passwd' },
    loop: { link: 'loop' },
    same: '',
  });
  fs.chmodSync(join(from, 'd/run'), 0o4751);
  fs.linkSync(join(from, 'd/run'), join(from, 'twin'));
  fs.writeFileSync(Buffer.from(`${from}/caf\xe9`, 'latin1'), 'odd');
  fs.utimesSync(join(from, 'same'), TIME, TIME);
  await must('mkfifo', [join(from, 'pipe')]);
  fs.chmodSync(join(from, 'd'), 0o555);
  const { context, dockerfile } = await copyOf(t, from);
  const stat = (name) => fs.lstatSync(join(context, name));

  t.equal(dockerfile, join(context, 'Dockerfile'));
  t.same([modeOf(context, 'd/run'), modeOf(context, 'd')], [0o4751, 0o555]);
  t.same(
    ['out', 'loop'].map((name) => fs.readlinkSync(join(context, name))),
    ['/etc/passwd', 'loop'],
  );
  t.equal(stat('twin').ino, stat('d/run').ino);
  t.not(stat('twin').ino, fs.statSync(join(from, 'twin')).ino);
  t.ok(stat('pipe').isFIFO());
  t.equal(fs.readFileSync(Buffer.from(`${context}/caf\xe9`, 'latin1'), 'utf8'), 'odd');
  t.same(
    ['.', 'd', 'd/run', 'out'].map((name) => stat(name).mtimeMs / 1000),
    [TIME, TIME, TIME, TIME],
  );
  t.ok(stat('same').mtimeMs / 1000 >= TIME + 2, 'also of a file that had this very time');
  for (const folder of [from, context]) fs.chmodSync(join(folder, 'd'), 0o755);
});

t.test('another umask changes the group bits and keeps the executable one', async (t) => {
  const modes = {
    a: [0o644, 0o664],
    b: [0o755, 0o775],
    c: [0o664, 0o644],
    d: [0o600, 0o664],
    e: [0o444, 0o444],
  };
  const from = scratch(t, { Dockerfile: '', a: '', b: '', c: '', d: '', e: '' });
  for (const [name, [mode]] of Object.entries(modes)) fs.chmodSync(join(from, name), mode);
  const { context } = await copyOf(t, from, { otherUmask: true });
  for (const [name, [, mode]] of Object.entries(modes)) t.equal(modeOf(context, name), mode, name);
});

t.test('leaves out what no builder would read', async (t) => {
  const files = {
    'ci/Dockerfile': '',
    'ci/other': '',
    'node_modules/x': '',
    'logs/a': '',
    'logs/keep': '',
    '.env': '',
    a: '',
  };
  const rules = '.*\nci\nnode_modules\nlogs\n!logs/keep\n';
  const from = scratch(t, { ...files, '.gitignore': rules, '.dockerignore': { link: '.gitignore' } });
  const dockerfile = join(from, 'ci/Dockerfile');
  const wanted = ['.dockerignore', '.gitignore', 'a', 'ci', 'ci/Dockerfile', 'logs', 'logs/keep'];
  t.same(namesIn(await copyOf(t, from, { dockerfile })), wanted);
  const mounting = await copyOf(t, from, {
    dockerfile,
    builder: 'buildah',
    text: 'RUN --mount=target=/src make',
  });
  t.same(namesIn(mounting), namesIn({ context: from }), "buildah's mounts see ignored files");
});

t.test('links out of the context still give the Dockerfile and the ignore rules', async (t) => {
  const top = scratch(t, {
    Dockerfile: '',
    ignore: 'b\n',
    'app/Dockerfile': { link: '../Dockerfile' },
    'app/.dockerignore': { link: '../ignore' },
  });
  const { context, dockerfile } = await copyOf(t, join(top, 'app'));
  t.equal(dockerfile, join(top, 'app/Dockerfile'));
  t.equal(fs.readFileSync(join(context, '.dockerignore'), 'utf8'), 'b\n');
});

t.test('the workspace lies outside the context, and goes when the work fails', async (t) => {
  const context = scratch(t, { 'tmp/x': '' });
  process.env.TMPDIR = join(context, 'tmp');
  let folder;
  const work = (made) => Promise.reject(new Error((folder = made)));
  await t.rejects(inWorkspace([context], t.fail, work));
  t.notOk(folder.startsWith(context));
  t.notOk(fs.existsSync(folder));
});
