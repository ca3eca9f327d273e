// The four ways in which GNU tar says where a sparse file has data. A map is offset, length, offset, length...
import { enforceLimit, type Limits } from '../../base/limits.js';
import { badTar, BLOCK, integerAt } from './block.js';
import type { TarHeader } from './entry.js';
import { decimal, type PaxRecords } from './pax.js';

/** Asks the parser for the next block, and gets it back. */
type BlockReader<Pause> = () => Generator<Pause, Buffer>;

export interface SparseMap {
  pieces: number[];
  /** How much of the entry's stored size the map itself took. */
  mapBytes: number;
}

const MALFORMED = 'a sparse map is malformed';

function* oldGnuMap<Pause>(
  first: Buffer,
  nextBlock: BlockReader<Pause>,
  limits: Limits,
): Generator<Pause, number[]> {
  const pieces: number[] = [];
  let [block, start, slots] = [first, 386, 4];
  for (let read = BLOCK; ; read += BLOCK) {
    for (let at = start; at < start + slots * 24 && block[at] !== 0; at += 24) {
      pieces.push(integerAt(block, at, 12, 'sparse offset'), integerAt(block, at + 12, 12, 'sparse length'));
    }
    if (block[start + slots * 24] === 0) return pieces;
    enforceLimit(limits, 'header-size', read);
    [block, start, slots] = [yield* nextBlock(), 0, 21];
  }
}

function* leadingMap<Pause>(
  stored: number,
  nextBlock: BlockReader<Pause>,
  limits: Limits,
): Generator<Pause, SparseMap> {
  const numbers: number[] = [];
  const complete = (): boolean => numbers.length > 2 * (numbers[0] ?? Infinity);
  let mapBytes = 0;
  let rest = '';
  while (!complete()) {
    mapBytes += BLOCK;
    enforceLimit(limits, 'header-size', mapBytes);
    if (mapBytes > stored || rest.length > BLOCK) throw badTar(MALFORMED);
    const lines = (rest + (yield* nextBlock()).toString('latin1')).split('\n');
    rest = lines.pop()!;
    for (const line of lines) if (!complete()) numbers.push(decimal(line, 'a sparse map entry'));
  }
  if (numbers[0]! < 0) throw badTar(MALFORMED);
  return { pieces: numbers.slice(1), mapBytes };
}

function recordedMap(pax: PaxRecords): number[] {
  const text = pax.get('GNU.sparse.map');
  const pieces = text ? text.split(',').map((number) => decimal(number, 'a sparse map entry')) : [];
  if (pieces.length !== 2 * decimal(pax.get('GNU.sparse.numblocks'), "a sparse map's length"))
    throw badTar(MALFORMED);
  return pieces;
}

function paxVersion(pax: PaxRecords): 0 | 1 | undefined {
  const version = `${pax.get('GNU.sparse.major') ?? ''}.${pax.get('GNU.sparse.minor') ?? ''}`;
  if (version === '1.0') return 1;
  return version === '0.0' || version === '0.1' || (version === '.' && pax.get('GNU.sparse.map'))
    ? 0
    : undefined;
}

export function isSparse(header: TarHeader, pax: PaxRecords | undefined): boolean {
  return header.typeflag === 'S' || (pax !== undefined && paxVersion(pax) !== undefined);
}

/** Reads the map, and gives `header` the file's real name and size. `block` is the entry's header block. */
export function* readSparseMap<Pause>(
  header: TarHeader,
  block: Buffer,
  pax: PaxRecords | undefined,
  nextBlock: BlockReader<Pause>,
  limits: Limits,
): Generator<Pause, SparseMap> {
  const stored = header.size;
  let map: SparseMap;
  if (header.typeflag === 'S' || !pax) {
    if (block[262] !== 0x20) throw badTar('a sparse entry is not in GNU format');
    header.size = integerAt(block, 483, 12, 'real size');
    map = { pieces: yield* oldGnuMap(block, nextBlock, limits), mapBytes: 0 };
  } else {
    const size = pax.get('GNU.sparse.size') || pax.get('GNU.sparse.realsize');
    if (size) header.size = decimal(size, "a sparse file's size");
    header.name = pax.get('GNU.sparse.name') || header.name;
    map =
      paxVersion(pax) === 1
        ? yield* leadingMap(stored, nextBlock, limits)
        : { pieces: recordedMap(pax), mapBytes: 0 };
  }
  let end = 0;
  let data = 0;
  for (let at = 0; at < map.pieces.length; at += 2) {
    const [offset, length] = [map.pieces[at]!, map.pieces[at + 1]!];
    if (offset < end || length < 0) throw badTar(MALFORMED);
    end = offset + length;
    data += length;
  }
  if (header.type !== 'file' || end > header.size || data + map.mapBytes !== stored) throw badTar(MALFORMED);
  header.sparse = true;
  return map;
}
