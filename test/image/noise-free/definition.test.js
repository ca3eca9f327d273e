// Works out the digests of the test vector from SPEC.md, without the code that removes noise.
import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { ROOT, testdata } from '../../support/dsc.js';
import { imageFile } from '../../support/images.js';
import { pyc } from '../../support/nested.js';
import { CACHE, file, folder, symlink } from '../../support/noise-images.js';
import { readOne } from '../../support/read.js';

const H = (domain, ...fields) =>
  hash('sha256', [`dsc1/${domain}`, ...fields].map((one) => `${one.length}:${one},`).join(''));

/** What is left of vectors/noise.tar. Its second layer has only noise. */
const CLEANED_BY_HAND = {
  config: { config: { Cmd: ['node', `/${CACHE}/start.js`] } },
  layers: [
    [
      file('app/a.pyc', pyc('code', 0)),
      symlink('app/log', '/var/log/apt/term.log'),
      file('var/log/apt/term.log', 'linked\n'),
      folder('root/.npm'),
    ],
    [
      folder(`${CACHE}/open`, { mode: 0o777 }),
      file(`${CACHE}/run`, 'run\n', { mode: 0o755 }),
      file(`${CACHE}/start.js`, 'start\n'),
    ],
  ],
};

t.test('the digests are those of the cleaned image, in their own domains', async (t) => {
  const { configHash, root, steps } = await readOne(await imageFile(t, CLEANED_BY_HAND));
  const { digests } = await readOne(testdata('vectors/noise.tar'), { ignoreNoise: true });
  const stepHashes = steps.map((step) => step.hash);
  t.match(digests, {
    content: `dsc1-content-noise1-${H('content-noise1', '0', '0', configHash, root.hash, ...stepHashes)}`,
    runtime: `dsc1-runtime-noise1-${H('runtime-noise1', '0', '0', configHash, root.hash)}`,
    rootfs: `dsc1-rootfs-noise1-${H('rootfs-noise1', '0', root.hash)}`,
  });
  t.match(readFileSync(join(ROOT, 'SPEC.md'), 'utf8'), digests.content, 'as SPEC.md states');
});
