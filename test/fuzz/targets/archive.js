// Whole archives: whatever still verifies has the digests of the archive that it was made from.
import assert from 'node:assert';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { sha256 } from '../../../dist/lib/base/hash.js';
import { verify } from '../../../dist/lib/index.js';
import { parseTar } from '../../../dist/lib/formats/tar/read.js';
import { testdata } from '../../support/dsc.js';
import { limits } from '../../support/read.js';

const SAMPLES = [
  'builds/copy-only-1.tar',
  'forms/oci-zstd.tar',
  'forms/skopeo-docker.tar',
  'multi/two-platforms-1.tar',
];
const known = new Set();

const summary = ({ digests, layers }) => JSON.stringify([digests, layers.map(({ digest }) => digest)]);

async function verifyBytes(bytes) {
  const folder = mkdtempSync(join(tmpdir(), 'dsc-fuzz-'));
  try {
    writeFileSync(join(folder, 'image'), bytes);
    return await verify(join(folder, 'image'), { lock: false });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export const words = [
  'null',
  '[]',
  '{}',
  '"',
  '../',
  'sha512',
  '"manifests":',
  '"platform":{},',
  '"data":"e30=",',
];

export async function seeds() {
  const archives = SAMPLES.map((path) => readFileSync(testdata(path)));
  for (const bytes of archives)
    for (const image of (await verifyBytes(bytes)).images) known.add(summary(image));
  return archives;
}

export async function check(bytes) {
  // Compressed, it is read in one pass as a pipe is.
  const { verdict, images, artifacts } = await verifyBytes(
    bytes[bytes.length >> 2] % 2 ? gzipSync(bytes, { level: 1 }) : bytes,
  );
  if (verdict !== 'intact') return;
  assert.ok(images.length > 0 && images.every((image) => known.has(summary(image))));
  const held = new Set(parseTar(bytes, limits).map(({ content }) => `sha256:${sha256(content)}`));
  const used = [
    ...images.flatMap(({ digests, layers }) => [digests.exact, ...layers.map(({ digest }) => digest)]),
    ...artifacts.flatMap(({ blobs }) => blobs.map(({ digest }) => digest)),
  ];
  assert.ok(used.every((digest) => held.has(digest)));
}
