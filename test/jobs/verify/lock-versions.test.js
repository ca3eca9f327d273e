import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { sha256 } from '../../../dist/lib/base/hash.js';
import { readImages } from '../../../dist/lib/image/read.js';
import { record, verify } from '../../../dist/lib/index.js';
import { valueOf } from '../../../dist/lib/jobs/verify/summary/line.js';
import { writtenPaths } from '../../../dist/lib/jobs/verify/summary/written.js';
import { checkout } from '../../support/checkout.js';
import { testdata } from '../../support/dsc.js';
import { imageFile } from '../../support/images.js';
import { misfits } from '../../support/schemas.js';

const IMAGE = testdata('builds/docker26-buildkit-1.tar');
const VERSION_1 = readFileSync(testdata('demo/dsc.lock'), 'utf8');

t.test('a lock file of version 1 is rewritten only when a record changes', async (t) => {
  const { folder } = await checkout(t);
  const [lock, source] = [join(folder, 'dsc.lock'), { context: folder }];
  writeFileSync(lock, VERSION_1);
  t.equal((await record(testdata('builds/buildah-oci-2.tar'), { lock, source })).outcome, 'unchanged');
  t.equal(readFileSync(lock, 'utf8'), VERSION_1);

  await record(IMAGE, { lock, source, name: 'second' });
  const { version, builds } = JSON.parse(readFileSync(lock, 'utf8'));
  t.equal(version, 2);
  t.strictSame(builds.demo, JSON.parse(VERSION_1).builds.demo, 'the other record is kept as it was');
  t.equal((await verify(IMAGE, { lock, name: 'demo' })).verdict, 'reproduced');
  t.equal(
    (await verify(testdata('changes/setuid-bit.tar'), { lock, name: 'demo' })).verdict,
    'not-reproduced',
  );
});

t.test('version 2 is written as its test vector has it', async (t) => {
  const { folder } = await checkout(t);
  const lock = join(folder, 'dsc.lock');
  await record(IMAGE, { lock, source: { context: folder } });
  const vector = readFileSync(testdata('vectors/lock-2.json'), 'utf8');
  t.equal(readFileSync(lock, 'utf8'), vector);
  t.same(misfits('lock', JSON.parse(vector)), []);
  writeFileSync(lock, vector.replace('"version": 2', '"version": 1'));
  await t.rejects(verify(IMAGE, { lock }), { code: 'bad-lock' }, 'version 1 has none of the new keys');
});

t.test('folded lines are as SPEC.md defines them', async (t) => {
  const short = (domain, ...fields) =>
    sha256([`dsc1/${domain}`, ...fields].map((field) => `${field.length}:${field},`).join('')).slice(0, 8);
  const reading = await readImages(
    await imageFile(t, { layers: [{ 'd/a': '1', 'd/b': '1' }, { 'd/b': '2' }] }),
  );
  await reading.close();
  const folder = writtenPaths(reading.images[0], 0).children.get('d');
  const [one, two] = ['1', '2'].map((content) => `644 0:0 ${sha256(content).slice(0, 8)}`);
  const hidden = short('hidden', 'd/b', 'file', '420', '0', '0', '0', '1', sha256('1'));
  t.strictSame(valueOf(folder, 'files'), { state: short('files', 'd/a', one, 'd/b', two), hidden });
  t.strictSame(valueOf(folder, 'all'), { state: short('folder', '755 0:0 dir', folder.final.hash), hidden });
});
