// What verify says about a real image with provenance, which was built from a git checkout.
import { join } from 'node:path';
import t from 'tap';
import { verify } from '../../../../dist/lib/index.js';
import { dsc, must, scratch, testdata } from '../../../support/dsc.js';
import { needs } from '../../../support/tools.js';

const staged = testdata('stale/through-a-stage.tar');
const Dockerfile =
  'FROM scratch AS build\nCOPY a.txt /src/\nFROM scratch\nCOPY --from=build /src/a.txt /app\n';

t.test('another commit is a warning that names both', needs('git'), async (t) => {
  const context = scratch(t, { Dockerfile, 'a.txt': 'a\n' });
  const warningsOf = async () => (await verify(staged, { lock: false, source: { context } })).warnings;
  t.same(await warningsOf(), [], 'none outside a checkout');
  const git = (...args) =>
    must('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args], { cwd: context });
  await git('init');
  await git('commit', '--allow-empty', '-m', 'empty');
  const head = (await git('rev-parse', 'HEAD')).stdout.trim();
  t.match(await warningsOf(), [new RegExp(`39bda1b1e602a3e1d2832886482955dd9e5f05db.*${head}`)]);
});

t.test('the report names an argument that it took from the provenance, and hides its value', async (t) => {
  const cwd = scratch(t, {
    Dockerfile: 'FROM scratch\nARG VERSION=dev\nENV VERSION=$VERSION\nCOPY a.txt /\n',
    'a.txt': 'a\n',
  });
  const args = ['verify', testdata('stale/with-an-argument.tar'), '--source', '.'];
  const { code, stdout } = await dsc(args, { cwd });
  t.match([code, stdout], [0, /^intact: .* correct\n[^]*VERSION: not given with --build-arg/]);
  t.notMatch(stdout, /1\.2\b/);
  const source = { context: cwd, buildArgs: { VERSION: '1.3' } };
  t.equal((await verify(args[1], { lock: false, source })).verdict, 'stale', 'a given one wins');
});

t.test('the first line of the report says that something was not checked', async (t) => {
  const context = scratch(t, { Dockerfile: 'FROM scratch\nCOPY --from=other /a /a\n' });
  const { stdout } = await dsc(
    ['verify', testdata('builds/copy-only-1.tar'), '--source', '.', '-f', join(context, 'Dockerfile')],
    { cwd: context },
  );
  t.match(stdout.split('\n')[0], /^intact: .*1 item of the source was not checked/);
});
