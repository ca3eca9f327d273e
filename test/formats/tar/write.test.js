import assert from 'node:assert/strict';
import { once } from 'node:events';
import fc from 'fast-check';
import t from 'tap';
import tar from 'tar-stream';
import { headerBlock } from '../../../dist/lib/formats/tar/write.js';

const TYPES = {
  0: 'file',
  1: 'link',
  2: 'symlink',
  3: 'character-device',
  4: 'block-device',
  5: 'directory',
  6: 'fifo',
  x: 'pax-header',
};
const name = fc.stringMatching(/^[ -~]{1,100}$/, { size: 'max' });
const field = fc.nat(0o777777);
const header = fc.record({
  name,
  linkTarget: name,
  typeflag: fc.constantFrom(...Object.keys(TYPES)),
  mode: fc.integer({ min: 1, max: 0o7777 }),
  uid: field,
  gid: field,
  size: fc.oneof(fc.nat(), fc.maxSafeNat(), fc.constantFrom(8 ** 11 - 1, 8 ** 11)),
  deviceMajor: field,
  deviceMinor: field,
});

t.test('a header block has the bytes that tar-stream writes', async (t) => {
  const property = fc.asyncProperty(
    header,
    fc.integer({ min: 0, max: 8 ** 11 - 1 }),
    async (fields, time) => {
      const own = { ...fields, size: fields.typeflag === '2' ? 0 : fields.size };
      const pack = tar.pack();
      pack.entry({
        ...own,
        type: TYPES[own.typeflag],
        linkname: own.linkTarget,
        devmajor: own.deviceMajor,
        devminor: own.deviceMinor,
        mtime: new Date(time * 1000),
      });
      assert.deepEqual(headerBlock(own, time), (await once(pack, 'data'))[0]);
    },
  );
  await t.resolves(fc.assert(property, { seed: 1, numRuns: 300 }));
});
