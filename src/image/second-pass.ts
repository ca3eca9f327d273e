// Reading blobs and files a second time, after they were checked.
import { createHash } from 'node:crypto';
import { asBuffer } from '../base/bytes.js';
import { contentHashOf } from '../base/content-hash.js';
import { changedError, isDscError } from '../base/errors.js';
import { collect, type Chunks } from '../formats/compression/chunks.js';
import { decode } from '../formats/compression/decompress.js';
import type { Blobs } from './manifest/blobs.js';
import { algorithmOf } from './manifest/descriptor.js';
import type { CheckedBlob } from './manifest/image.js';
import { RangeSource } from './layer/file-range.js';
import type { LayerEntry } from '../formats/tar/entry.js';
import type { LayerContent } from './result.js';

export async function* reopenBlob(blobs: Blobs, { digest }: CheckedBlob, label: string): Chunks {
  const algorithm = algorithmOf(digest);
  const hash = createHash(algorithm);
  for await (const chunk of blobs.scanner.guard(blobs.members.get(digest)!.chunks())) {
    hash.update(chunk);
    yield chunk;
  }
  if (`${algorithm}:${hash.digest('hex')}` !== digest) throw changedError(label);
}

/** The content of some entries of one layer. `entries` are in the layer's order. */
async function* contentsOf(
  blobs: Blobs,
  layer: LayerContent,
  entries: LayerEntry[],
): AsyncGenerator<[LayerEntry, Buffer | undefined]> {
  const member = blobs.members.get(layer.digest)!;
  const { range } = member;
  if (range && layer.compression === 'none' && !entries.some(({ sparse }) => sparse)) {
    const source = new RangeSource(range);
    try {
      for (const entry of entries) yield [entry, source.read(entry.offset, entry.size)];
    } finally {
      source.close();
    }
    return;
  }
  const { limits } = blobs.scanner;
  const { readTar } = await import('../formats/tar/read.js');
  let next = 0;
  for await (const { header, body } of readTar(
    decode(layer.compression, blobs.scanner.guard(member.chunks()), limits),
    limits,
  )) {
    const entry = entries[next]!;
    if (header.offset < entry.offset) continue;
    yield [entry, await collect(body, entry.size)];
    if (++next === entries.length) return;
  }
  yield [entries[next]!, undefined];
}

export async function rereadFiles(
  blobs: Blobs,
  layers: LayerContent[],
  kept: Map<string, Uint8Array>[],
  hashes: Iterable<string>,
  label: string,
): Promise<Map<string, Buffer>> {
  const wanted = new Set(hashes);
  const found = new Map<string, Buffer>();
  for (const hash of wanted) {
    const bytes = kept.find((files) => files.has(hash))?.get(hash);
    if (bytes && wanted.delete(hash)) found.set(hash, asBuffer(bytes));
  }
  const memberOf = ({ digest }: LayerContent): { order?: number; passed?: unknown } =>
    blobs.members.get(digest)!;
  // Small layers first: a file that is in several layers is then read from the cheapest.
  const plan = layers
    .filter((layer) => blobs.store.rereadable || !memberOf(layer).passed)
    .sort((a, b) => a.size - b.size)
    .map((layer) => ({
      layer,
      entries:
        wanted.size > 0
          ? layer.entries.filter(({ contentHash }) => contentHash && wanted.delete(contentHash))
          : [],
    }))
    .filter(({ entries }) => entries.length > 0)
    .sort((a, b) => (memberOf(a.layer).order ?? 0) - (memberOf(b.layer).order ?? 0));
  try {
    for (const { layer, entries } of plan) {
      for await (const [{ contentHash }, content] of contentsOf(blobs, layer, entries)) {
        if (!content || contentHashOf(content) !== contentHash) throw changedError(label);
        found.set(contentHash, content);
      }
    }
  } catch (error) {
    throw isDscError(error, 'damaged') ? changedError(label) : error;
  }
  return found;
}
