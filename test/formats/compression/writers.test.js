import { createHash } from 'node:crypto';
import t from 'tap';
import { must } from '../../support/dsc.js';
import { packed } from '../../support/stamped.js';
import { needs } from '../../support/tools.js';

const noise = (size) => createHash('shake256', { outputLength: size }).update('seed').digest();
const INPUTS = {
  empty: Buffer.alloc(0),
  'one byte': Buffer.from('a'),
  'runs of every length': Buffer.concat(Array.from({ length: 300 }, (_, size) => Buffer.alloc(size, size))),
  'runs of four, which bzip2 makes longer': Buffer.alloc(90_000, 'aaaabbbb'),
  'random bytes in whole blocks': noise(2 ** 17),
};

for (const program of ['xz', 'zstd', 'bzip2']) {
  t.test(`${program} unpacks what dsc writes`, needs(program), async (t) => {
    for (const [what, content] of Object.entries(INPUTS)) {
      const { bytes } = await must(program, ['-dc'], { input: packed(program, content) });
      t.ok(bytes.equals(content), what);
    }
  });
}
