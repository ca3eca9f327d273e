// Any layer that dsc can read is rewritten with its content unchanged, or refused for a stated reason.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { normalize } from '../../../dist/lib/jobs/normalize/index.js';
import { archive, imageArchive } from '../../support/images.js';

export const words = [
  '.wh.',
  '.wh..wh..opq',
  '../',
  'd/',
  'l/',
  'etc/hosts',
  '\n',
  ' link ',
  ' symlink ',
  '\n\n',
];

/** Layers as text, since few mutations of a tar would pass its checksums: a line is `NAME [TYPE [TARGET]]`. */
export const seeds = () => [
  Buffer.from(
    'd/\nd/a\nd/b link d/a\nl symlink d\netc/hosts\n\nl/c\nd/.wh.a\nz link d/b\n\nd/.wh..wh..opq\nd/b\n.wh.l\nl/\n',
  ),
];

function entryOf(line) {
  const [name, type, linkname] = line.split(' ');
  return ['link', 'symlink'].includes(type)
    ? { name, type, linkname: linkname || 'd' }
    : { name: name || 'x', content: type, mode: line.length };
}

export async function check(bytes) {
  const texts = bytes.toString().replaceAll('\0', '').split('\n\n');
  const layers = await Promise.all(texts.map((text) => archive(text.split('\n').map(entryOf))));
  const folder = mkdtempSync(join(tmpdir(), 'dsc-fuzz-'));
  try {
    const [input, once, twice] = ['in', 'once', 'twice'].map((name) => join(folder, name));
    writeFileSync(input, await imageArchive({ layers }));
    const { digest } = await normalize(input, { output: once, compression: 'none' }).catch((error) => {
      assert.notEqual(error.code, 'internal', error.message);
      throw error;
    });
    assert.equal((await normalize(once, { output: twice, compression: 'none' })).digest, digest);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
