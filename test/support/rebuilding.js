// One set of tests that every real builder has to pass under `dsc rebuild`.
import { randomUUID } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseTar } from '../../dist/lib/formats/tar/read.js';
import { resolveLimits } from '../../dist/lib/base/limits.js';
import { dsc, must, scratch, testdata, writeFiles } from './dsc.js';
import { misfits } from './schemas.js';

/** A tiny program that stands in for a shell. `now FILE` writes the time, and writing to a FIFO waits for ever. */
export const FSOP = parseTar(readFileSync(testdata('source.tar')), resolveLimits()).find(({ header }) =>
  /(^|\/)fsop$/.test(header.name),
).content;

const START = 'FROM scratch AS tools\nCOPY fsop /bin/fsop\n';
export const fsop = (...words) => `RUN ${JSON.stringify(['/bin/fsop', ...words])}\n`;

export function contextOf(t, steps, files = {}) {
  return scratch(t, { Dockerfile: START + steps, fsop: { content: FSOP, mode: 0o755 }, ...files });
}

/** `builder` is `{ name, env, flags }`. `stock()` lists all that its store and the temporary folder hold. */
export function driver(t, { name, env: own, flags }) {
  const env = { ...own, TMPDIR: scratch(t) };
  const tool = async (...args) => (await must(name, args, { env })).stdout;
  const containers = {
    docker: ['ps', '-aq'],
    podman: ['ps', '-aq', '--external'],
    buildah: ['containers', '-q'],
  }[name];
  const format = `{{.ID}} {{.${name === 'buildah' ? 'Name' : 'Repository'}}}`;
  return {
    tool,
    rebuild: (args, { more = [], ...options } = {}) =>
      dsc(['rebuild', '--builder', name, ...args, '--', ...flags, ...more], { env, ...options }),
    stock: async () => ({
      images: (await tool('images', '-a', '--format', format)).split('\n').sort(),
      containers: await tool(...containers),
      files: readdirSync(env.TMPDIR),
    }),
  };
}

/** Needs a builder that knows cache mounts. Its RUN fails if it finds anything in the cache, and then fills it. */
export async function testCacheMounts(t, builder) {
  const { rebuild, tool } = driver(t, builder);
  const mount = `RUN --mount=type=cache,id=dsc-test-${randomUUID()},target=/cache `;
  const contextWith = (...words) => contextOf(t, fsop(...words).replace('RUN ', mount));
  const build = async (context) => {
    const tag = `localhost/dsc-test-${randomUUID()}`;
    await tool('build', ...builder.flags, '-t', tag, context);
    await tool('rmi', tag);
  };
  await build(contextWith('write', '/cache/mine', 'x', 'fifo', '/cache/taken'));
  const result = await rebuild([contextWith('fifo', '/cache/taken')]);
  t.equal(result.code, 0, `each build starts with an empty cache ${result.stderr}`);
  await t.resolves(build(contextWith('rm', '/cache/mine')), "the user's cache is kept");
  await t.rejects(build(contextWith('rm', '/cache/mine', 'write', '/again', 'x')), 'as this step can tell');
}

export async function testBuilder(t, builder) {
  const { rebuild, stock, tool } = driver(t, builder);
  // The user's own images, one of them nameless, which nothing below may touch.
  await tool('build', ...builder.flags, '-t', 'localhost/mine', contextOf(t, ''));
  const nameless = join(scratch(t), 'id');
  await tool('build', ...builder.flags, '--iidfile', nameless, contextOf(t, 'COPY Dockerfile /base\n'));
  const before = await stock();

  await t.test('a reproducible Dockerfile passes, and is recorded', async (t) => {
    const steps = `${fsop('write', '/a', 'one')}FROM scratch\nCOPY --from=tools /a /a\nCOPY . /src\n`;
    const files = {
      '.dockerignore': 'dsc.lock\nsecret\n',
      secret: 'x',
      'lib/link': { link: '../fsop' },
      'lib/run': { content: '', mode: 0o750 },
    };
    const context = contextOf(t, steps, files);
    const result = await rebuild(['--record', '--json'], { cwd: context });
    t.equal(result.code, 0, result.stderr);
    t.match(result.json(), {
      holds: true,
      match: 'content',
      builder: builder.name,
      builds: 2,
      recording: { outcome: 'recorded', build: 'default' },
    });
    t.same(misfits('rebuild', result.json()), []);
    const { platforms } = JSON.parse(readFileSync(join(context, 'dsc.lock'), 'utf8')).builds.default;
    t.equal(Object.values(platforms)[0].digests.content, result.json().images[0].a.digests.content);
    t.notMatch(result.stdout, /dsc-rebuild/, 'no passing name is in the result');
    t.same(await stock(), before);
  });

  await t.test('one that writes the time fails, with the file and the step', async (t) => {
    const context = contextOf(t, fsop('now', '/t'));
    const result = await rebuild(['--record'], { cwd: context });
    t.equal(result.code, 1, result.stderr);
    t.match(result.stdout, /RUN .*fsop.*now.*\/t.*\n +- \/t {2}content differs/);
    t.notOk(existsSync(join(context, 'dsc.lock')));
    t.same(await stock(), before);
  });

  await t.test("a failed build shows the builder's error, and spares a nameless base", async (t) => {
    // BuildKit takes no ID after FROM.
    const base = builder.buildKit
      ? 'localhost/mine'
      : readFileSync(nameless, 'utf8').trim().replace('sha256:', '');
    const context = writeFiles(contextOf(t, ''), {
      Dockerfile: `FROM ${base}\n${fsop('write', '/a', 'one')}RUN ["/no/such/program"]\n`,
    });
    const result = await rebuild([context], { more: builder.name === 'buildah' ? ['--layers'] : [] });
    t.equal(result.code, 2);
    t.match(
      result.stderr,
      new RegExp(`the first build failed in ${builder.name} \\(exit code \\d+\\):\\n[^]*/no/such/program`),
    );
    t.notMatch(result.stderr, /level=debug/);
    t.same(await stock(), before);
  });

  await t.test('Ctrl-C in a step leaves nothing', async (t) => {
    const context = contextOf(t, fsop('write', '/a', 'one') + fsop('fifo', '/wait', 'write', '/wait', 'x'));
    const onSpawn = (child) => {
      let log = '';
      const listen = (chunk) => {
        if (!/fifo/.test((log += chunk))) return;
        child.stderr.off('data', listen);
        setTimeout(() => child.kill('SIGINT'), 1500);
      };
      child.stderr.on('data', listen);
    };
    const result = await rebuild([context, '--verbose'], { onSpawn });
    t.equal(result.code, 130, result.stderr);
    t.match(result.stderr, /dsc: interrupted\n$/);
    t.same(await stock(), before);
  });
}
