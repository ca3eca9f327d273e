// The tar reader, and the tree that is built from what it reads.
import assert from 'node:assert';
import { TreeBuilder } from '../../../dist/lib/image/tree/tree-builder.js';
import { FileHasher } from '../../../dist/lib/image/layer/file-hasher.js';
import { dir, file, hardlink, padded, rawTar, symlink } from '../../support/raw-tar.js';
import { limits as defaults } from '../../support/read.js';

const limits = { ...defaults, 'hashed-holes': 2 ** 22, 'sparse-size': 2 ** 24 };

export const words = [
  '.wh.',
  '.wh..wh..opq',
  '../',
  '/',
  'd/',
  'l/',
  'GNU.sparse.map=',
  ' size=',
  ' path=',
  '\n',
  'ustar  ',
  'x',
  'L',
  'S',
  'g',
  '1',
  '2',
  '5',
];

export const seeds = () => [
  rawTar(
    dir('d'),
    file('d/a', 'one'),
    hardlink('d/b', 'd/a'),
    symlink('l', 'd'),
    file('l/c', 'two'),
    file('d/.wh.a'),
    file('d/.wh..wh..opq'),
    dir('etc'),
    file('etc/hosts'),
  ),
  rawTar(
    file('n'.repeat(150), 'x', { xattrs: { 'user.a': '\x80' }, pax: { mtime: '1.5', uid: 7 } }),
    symlink('g'.repeat(120), 't'.repeat(120), { dialect: 'gnu' }),
  ),
  rawTar(
    file('old', 'abcd', {
      type: 'S',
      dialect: 'gnu',
      raw: { 386: '1', 398: '2', 410: '10', 422: '2', 483: '14' },
    }),
    file('zero', 'ab', {
      pax: { 'GNU.sparse.size': 12, 'GNU.sparse.numblocks': 1, 'GNU.sparse.map': '1,2' },
    }),
    file('one', `${padded('1\n1\n2\n').toString('latin1')}ab`, {
      pax: { 'GNU.sparse.major': 1, 'GNU.sparse.minor': 0, 'GNU.sparse.realsize': 12 },
    }),
  ),
];

/** Without this, nearly every edit would end at the first check. */
function fixChecksums(bytes) {
  for (let at = 0; at + 512 <= bytes.length; at += 512) {
    const block = bytes.subarray(at, at + 512);
    if (!block.subarray(257, 262).includes('sta')) continue;
    block.fill(' ', 148, 156).write(
      `${block
        .reduce((sum, byte) => sum + byte)
        .toString(8)
        .padStart(6, '0')}\0`,
      148,
    );
  }
}

async function entriesOf(bytes, pieceSize) {
  const hasher = new FileHasher(limits);
  for (let at = 0; at < bytes.length; at += pieceSize) await hasher.write(bytes.subarray(at, at + pieceSize));
  await hasher.write();
  return hasher.entries;
}

export async function check(bytes) {
  fixChecksums(bytes);
  const entries = await entriesOf(bytes, bytes.length);
  assert.deepStrictEqual(await entriesOf(bytes, 333), entries);
  const tree = new TreeBuilder(['**/c'], limits);
  tree.add(entries);
  tree.add(entries.toReversed());
  tree.finish();
}
