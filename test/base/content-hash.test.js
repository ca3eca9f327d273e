import { createHash } from 'node:crypto';
import t from 'tap';
import { ContentHash } from '../../dist/lib/base/content-hash.js';

const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
const BLOCK = 2 ** 22;

t.test('past 1 GiB a file is hashed in blocks, and holes count as zeros', async (t) => {
  const size = 2 ** 30 + 5;
  const first = Buffer.alloc(BLOCK).fill('abc', 0, 3);
  const blocks = [sha256(first), ...Array(255).fill(sha256(Buffer.alloc(BLOCK))), sha256('\0\0\0\0z')];
  const expected = sha256(`11:dsc1/blocks,${blocks.map((hex) => `64:${hex},`).join('')}`);

  const sparse = new ContentHash(size);
  sparse.update(Buffer.from('abc'));
  t.equal(sparse.addZeros(size - 4), BLOCK - 3 + 4, 'whole blocks of zeros are not hashed');
  sparse.update(Buffer.from('z'));
  t.equal(sparse.hex(), expected);

  const dense = new ContentHash(size);
  const zeros = Buffer.alloc(3_000_001);
  dense.update(Buffer.from('abc'));
  for (let left = size - 4; left > 0; left -= zeros.length) dense.update(zeros.subarray(0, left));
  dense.update(Buffer.from('z'));
  t.equal(dense.hex(), expected);
});
