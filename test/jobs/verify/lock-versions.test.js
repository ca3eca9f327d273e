import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { record, verify } from '../../../dist/lib/index.js';
import { checkout } from '../../support/checkout.js';
import { testdata } from '../../support/dsc.js';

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
