// The commands are those of docs/pipelines.md, run as they stand there.
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { dsc, must, run, scratch, testdata, writeFiles } from '../../support/dsc.js';
import { docBlock, shellEnv } from '../../support/pipelines.js';
import { needs } from '../../support/tools.js';

const IMAGE = testdata('builds/docker26-buildkit-1.tar');

async function recordedCheckout(t) {
  const cwd = scratch(t);
  await must('tar', ['-xf', testdata('source.tar')], { cwd });
  copyFileSync(IMAGE, join(cwd, 'image.tar'));
  t.equal((await dsc(['record', 'image.tar', '--source', '.'], { cwd })).code, 0);
  return cwd;
}

t.test('the statement is about the image, and holds the checksum, the digests and the verdict', async (t) => {
  const cwd = await recordedCheckout(t);
  const statementOf = (image) => dsc(['verify', image, '--format', 'in-toto'], { cwd });
  const [{ digests, manifestDigest, platform }] = (await dsc(['verify', IMAGE, '--json'], { cwd })).json()
    .images;
  const { checksum } = (await dsc(['source', '--json'], { cwd })).json();
  const result = await statementOf('image.tar');
  const { _type, subject, predicate } = result.json();
  t.equal(_type, 'https://in-toto.io/Statement/v1');
  t.same(
    subject.map(({ digest }) => `sha256:${digest.sha256}`),
    [manifestDigest, digests.exact],
  );
  const image = {
    verdict: 'reproduced',
    platform,
    digests,
    sourceChecksum: checksum,
    level: 'content',
    exclude: [],
    excludeLabel: [],
  };
  t.same(predicate, { verdict: 'reproduced', images: [image] });
  t.equal((await statementOf(IMAGE)).stdout, result.stdout, 'no path or time is in it');

  const drifted = await statementOf(testdata('changes/setuid-bit.tar'));
  t.same([drifted.code, drifted.json().predicate.verdict], [1, 'not-reproduced']);
  const damaged = await statementOf(testdata('damaged/layer-edited.tar'));
  t.same([damaged.code, damaged.stdout], [1, ''], 'there is nothing to sign');
});

t.test('ssh-keygen signs and checks a statement and a digest file', needs('ssh-keygen', 'jq'), async (t) => {
  const cwd = await recordedCheckout(t);
  const env = shellEnv(t);
  const script = (marker) => run('sh', ['-ec', docBlock(marker)], { cwd, env });
  const newKey = (name) => must('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', name], { cwd });
  await newKey('release-key');
  t.match(await script('-Y sign'), { code: 0 });
  const checks = ['< statement.json', '< image.dsc'];
  for (const marker of checks)
    t.match(await script(marker), { code: 0, stdout: /Good "dsc" signature/ }, marker);

  copyFileSync(testdata('changes/setuid-bit.tar'), join(cwd, 'image.tar'));
  for (const marker of checks) t.equal((await script(marker)).code, 1, `another image: ${marker}`);

  copyFileSync(IMAGE, join(cwd, 'image.tar'));
  for (const name of ['statement.json', 'image.dsc'])
    writeFiles(cwd, { [name]: `${readFileSync(join(cwd, name))}\n` });
  for (const marker of checks)
    t.match(await script(marker), { code: 255, stderr: /incorrect signature/ }, `an edited file: ${marker}`);
});
