// Pairs files whose names differ only in a content hash or a random ID, such as main.3f2a9c1b.js.
import type { ByteString } from '../../base/bytes.js';
import { both, type Both } from '../../base/sides.js';
import type { FileDifference } from './files.js';
import { append } from './lists.js';

const DEBUG_FILE_ID = String.raw`(?<=\.build-id/)[0-9a-f]{2}/[0-9a-f]{8,}`;
const HEX = String.raw`(?<![^/._-])[0-9a-f]{8,}(?![^/._-])`;
/** As Vite, Rollup and esbuild write them, before the extension. */
const SHORT_ID = String.raw`(?<=[-.])[\w-]{8}(?=(?:\.[a-z0-9]{1,5}){1,3}$)`;
const DIRECTORY_ID = String.raw`(?<=^|/)[\w-]{20,64}(?=/)`;
const HASH = new RegExp([DEBUG_FILE_ID, HEX, SHORT_ID, DIRECTORY_ID].join('|'), 'g');

/** A word has no digit, and no capital after its first letter. */
const looksRandom = (text: string): boolean => /\d|.[A-Z]|^[a-f]+$/.test(text);

export function hashesIn(path: ByteString): ByteString[] {
  return (path.match(HASH) ?? []).filter(looksRandom);
}

export function replaceHashes(path: ByteString, replace: (hash: ByteString) => string): string {
  return path.replace(HASH, (text) => (looksRandom(text) ? replace(text) : text));
}

/** Among files with one pattern of name, what shows that two belong together. The surest sign comes first. */
const SIGNS: ((file: FileDifference) => unknown)[] = [
  ({ a, b }) => (a ?? b)!.contentHash + (a ?? b)!.linkTarget,
  ({ a, b }) => (a ?? b)!.size,
  () => true,
];

function pairWithin(group: FileDifference[]): Both<FileDifference>[] {
  const pairs: Both<FileDifference>[] = [];
  const left = new Set(group);
  for (const signOf of SIGNS) {
    const bySign = new Map<unknown, FileDifference[]>();
    for (const file of left) append(bySign, signOf(file), file);
    for (const files of bySign.values()) {
      const { a, b } = both((side) => files.filter((file) => file[side]));
      if (a.length !== 1 || b.length !== 1) continue;
      pairs.push({ a: a[0]!, b: b[0]! });
      for (const file of files) left.delete(file);
    }
  }
  return pairs;
}

/** Replaces each such pair by one changed file, which has `pathInB`. Only files that `mayPair` are looked at. */
export function pairRenames(
  files: FileDifference[],
  mayPair: (file: FileDifference) => boolean,
): FileDifference[] {
  const groups = new Map<string, FileDifference[]>();
  for (const file of files) {
    if ((file.a && file.b) || !mayPair(file)) continue;
    const pattern = replaceHashes(file.path, () => '\0');
    if (pattern !== file.path) append(groups, `${file.later} ${(file.a ?? file.b)!.type} ${pattern}`, file);
  }
  const merged = new Map<FileDifference, FileDifference[]>();
  for (const { a, b } of [...groups.values()].flatMap(pairWithin)) {
    merged.set(a, [{ ...a, b: b.b, pathInB: b.path, layer: { a: a.layer.a, b: b.layer.b } }]);
    merged.set(b, []);
  }
  return merged.size > 0 ? files.flatMap((file) => merged.get(file) ?? file) : files;
}
