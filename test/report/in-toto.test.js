import t from 'tap';
import { verify } from '../../dist/lib/index.js';
import { inTotoStatement } from '../../dist/lib/report/verify/in-toto.js';
import { testdata } from '../support/dsc.js';

async function indexSubjects(path, options) {
  const { subject } = JSON.parse(inTotoStatement(await verify(testdata(path), { lock: false, ...options })));
  return subject
    .filter(({ annotations }) => annotations.digestOf === 'index')
    .map(({ digest, annotations }) => [digest.sha256, annotations.platform]);
}

t.test('the statement names the index, with the platforms that were checked', async (t) => {
  const index = '11dae9df015394f812ce1c114868ac3eb5786d4f93498851802142421c72759f';
  t.strictSame(await indexSubjects('multi/two-platforms-1.tar'), [[index, 'linux/amd64,linux/arm64']]);
  t.strictSame(await indexSubjects('multi/two-platforms-1.tar', { platform: 'linux/arm64' }), [
    [index, 'linux/arm64'],
  ]);
  t.strictSame(
    await indexSubjects('builds/buildah-oci-1.tar'),
    [],
    "a layout's own index.json is in no registry",
  );
});
