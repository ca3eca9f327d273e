// Reading a context: threads, faults and limits.
import { appendFileSync, chmodSync, rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { sha256 } from '../../dist/lib/base/hash.js';
import { sourceChecksum } from '../../dist/lib/source/index.js';
import { Source } from '../../dist/lib/source/source.js';
import { scratch } from '../support/dsc.js';

const Dockerfile = 'FROM scratch\nCOPY d /\n';

async function threadsStartedBy(work) {
  let started = 0;
  const count = () => started++;
  process.on('worker', count);
  const result = await work();
  process.off('worker', count);
  return [started, result];
}

/** A context whose first file takes long enough for progress to be reported. */
function slowContext(t) {
  const context = scratch(t, { Dockerfile, 'd/1': '', 'd/2': '' });
  truncateSync(join(context, 'd/1'), 2 ** 29);
  return context;
}

t.test('threads start only for a large context, and change nothing', async (t) => {
  const contents = Array.from({ length: 3500 }, (_, at) =>
    String(at).repeat(at % 500 === 0 ? at * 50 : at % 50),
  );
  const context = scratch(t, {
    Dockerfile,
    ...Object.fromEntries(contents.map((text, at) => [`d/${at}é`, text])),
  });
  const [none, alone] = await threadsStartedBy(() => sourceChecksum({ context }, { jobs: 1 }));
  const [some, together] = await threadsStartedBy(() => sourceChecksum({ context }, { jobs: 3 }));
  const [tiny] = await threadsStartedBy(() =>
    sourceChecksum({ context: scratch(t, { Dockerfile, 'd/a': '', 'd/b': '' }) }, { jobs: 3 }),
  );
  t.same([none, some, tiny], [0, 2, 0]);
  t.same(together, alone);
  t.ok(together.files.every(({ path, hash }) => hash === sha256(contents[parseInt(path.slice(2))])));
});

t.test('an ignored tree is not walked, even to see what the other builder would do', async (t) => {
  const files = {
    Containerfile: 'FROM scratch\nCOPY . /\n',
    '.containerignore': '**/deps\n!keep/**\n',
    'deps/a': '',
    'deps/z/b': '',
    'other/z/c': '',
  };
  const source = await Source.open({ context: scratch(t, files) });
  const { warnings } = await source.evaluate();
  t.match(warnings, [{ message: /docker would also read .*deps\/a/ }]);
  const { children } = source.disks.all()[0].root;
  t.same(
    ['deps', 'other'].map((name) => children.get(name).children.get('z').children?.size),
    [undefined, 1],
  );
});

t.test('a file that changes or goes while it is read', async (t) => {
  for (const [name, change] of [
    ['1', (path) => appendFileSync(path, 'x')],
    ['1', (path) => truncateSync(path, 9)],
    ['2', (path) => rmSync(path, { force: true })],
  ]) {
    const context = slowContext(t);
    const result = sourceChecksum(
      { context },
      { jobs: 1, onProgress: () => change(join(context, 'd', name)) },
    );
    await t.rejects(result, { code: 'changed', message: RegExp(`Dockerfile:2: .*d/${name} changed while`) });
  }
});

t.test('a signal stops it in the middle of a file', async (t) => {
  const controller = new AbortController();
  const options = { jobs: 2, signal: controller.signal, onProgress: () => controller.abort() };
  await t.rejects(sourceChecksum({ context: slowContext(t) }, options), { code: 'interrupted' });
});

t.test('what cannot be read stops it, unless it is ignored', async (t) => {
  const context = scratch(t, { Dockerfile, 'd/secret': { content: '', mode: 0o000 }, 'd/sub/a': '' });
  chmodSync(context, 0o755);
  chmodSync(join(context, 'd/sub'), 0o000);
  const isRoot = process.geteuid() === 0;
  if (isRoot) process.seteuid(65534);
  try {
    await t.rejects(sourceChecksum({ context }), {
      code: 'unreadable',
      message: /:2: cannot read .*d\/sub: permission/,
    });
    await t.rejects(sourceChecksum({ context, ignorePaths: ['d/sub'] }), {
      message: /:2: cannot read .*d\/secret: permission/,
    });
    await t.resolves(sourceChecksum({ context, ignorePaths: ['d/sub', 'd/secret'] }));
  } finally {
    if (isRoot) process.seteuid(0);
    chmodSync(join(context, 'd/sub'), 0o755);
  }
});

t.test('limits', async (t) => {
  const context = scratch(t, { Dockerfile, 'd/a/b/c/e': '' });
  for (const limit of ['entries', 'path-depth']) {
    await t.rejects(sourceChecksum({ context }, { limits: { [limit]: 3 } }), {
      code: 'limit',
      message: RegExp(`:2: past the limit ${limit}`),
    });
  }
});
