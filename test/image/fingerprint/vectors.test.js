// Lock files store these hashes. If one of these tests fails, the code is wrong, not the vector.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { sha256 } from '../../../dist/lib/base/hash.js';
import { hashesOf, PART_RULES } from '../../../dist/lib/image/fingerprint/parts.js';
import { readSoundImages } from '../../../dist/lib/image/read.js';
import { ROOT, testdata } from '../../support/dsc.js';

const spec = readFileSync(join(ROOT, 'SPEC.md'), 'utf8');
const section = spec.slice(spec.indexOf('## The fingerprint')).split('\n## ')[0];

async function fingerprintsOf(image, options) {
  const reading = await readSoundImages(testdata(image), options);
  await reading.close();
  return reading.images.map(({ fingerprint }) => hashesOf(fingerprint));
}

t.test('fingerprints.json', async (t) => {
  const vectors = JSON.parse(readFileSync(testdata('vectors/fingerprints.json'), 'utf8'));
  for (const { image, fingerprints, ...options } of vectors)
    t.strictSame(await fingerprintsOf(image, options), fingerprints, image);
});

t.test("SPEC.md's worked example", async (t) => {
  const stated = {};
  for (const [, name, hash, lines] of section.matchAll(/^(.+) = ([0-9a-f]{64})\n((?: {4}.*\n)+)/gm)) {
    t.equal(sha256(lines.replace(/^ {4}|\n/gm, '')), hash, name);
    if (name in PART_RULES) stated[name] = hash;
  }
  t.strictSame(await fingerprintsOf('vectors/fingerprint.tar'), [stated]);
});

t.test('SPEC.md names every part', async (t) => {
  t.strictSame(
    Object.keys(PART_RULES).filter((name) => !section.includes(`\`${name}\``)),
    [],
  );
});
