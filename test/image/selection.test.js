import { readFileSync } from 'node:fs';
import t from 'tap';
import { digest, verify } from '../../dist/lib/index.js';
import { dsc, testdata } from '../support/dsc.js';
import { saveFile } from '../support/images.js';

const TWO = testdata('multi/two-images.tar');
const PLATFORMS = testdata('multi/two-platforms-1.tar');
const namesOf = async (input, options) => (await digest(input, options)).images.map(({ names }) => names[0]);

t.test('PATH:NAME', async (t) => {
  t.strictSame(await namesOf(TWO), ['demo:k1', 'demo:env']);
  for (const name of ['demo:env', 'env', 'docker.io/library/demo:env', '4b84e9f3d144', '@1'])
    t.strictSame(await namesOf(`${TWO}:${name}`), ['demo:env'], name);
  await t.rejects(digest(`${TWO}:other`), { code: 'not-found', hint: /demo:k1, demo:env/ });
  t.strictSame(
    await namesOf(`${saveFile(t, readFileSync(TWO), 'app:1.tar')}:k1`),
    ['demo:k1'],
    'a path may hold a colon',
  );
  t.match(
    (await dsc(['digest', '--json', '-:env'], { input: readFileSync(TWO) })).json().images,
    [{ names: ['demo:env'] }],
    'from a pipe',
  );
});

t.test("skopeo's prefixes", async (t) => {
  const inputs = [
    `docker-archive:${TWO}:demo:k1`,
    `oci-archive:${testdata('forms/oci-gzip.tar')}`,
    `oci:${testdata('forms/oci-dir')}`,
    `dir:${testdata('forms/skopeo-dir')}`,
  ];
  const digests = await Promise.all(
    inputs.map(async (input) => (await digest(input)).images[0].digests.content),
  );
  t.equal(new Set(digests).size, 1);
});

t.test('--platform', async (t) => {
  for (const platform of ['linux/arm64', 'linux/arm64/v8', 'aarch64']) {
    const result = await verify(PLATFORMS, { lock: false, platform });
    t.strictSame(
      result.images.map((image) => image.platform),
      ['linux/arm64'],
    );
    t.strictSame(
      result.artifacts.map(({ subject }) => subject),
      [result.images[0].manifestDigest],
      'with its own attestation',
    );
    t.match(result.notes, [/not checked: 1 other image/]);
  }
  await t.rejects(digest(PLATFORMS, { platform: 'linux/s390x' }), {
    code: 'not-found',
    hint: /linux\/amd64, linux\/arm64/,
  });
});

t.test('a missing path that looks like an image name', async (t) => {
  await t.rejects(digest('registry.example/app:1.2'), {
    code: 'not-found',
    hint: /docker:\/\/registry.example\/app:1.2/,
  });
  await t.rejects(digest('missing.tar'), { code: 'not-found', hint: /^Check the path/ });
});
