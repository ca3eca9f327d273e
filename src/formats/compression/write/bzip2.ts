// A small bzip2 compressor, with one Huffman table for each block. The format has no raw blocks.
import { piecesOf, type ByteSource } from '../../byte-source.js';

/** Shortening runs can add a quarter, and the result must fit the 100,000 bytes of level 1. */
const INPUT_SIZE = 79_000;
const SYMBOLS_PER_SELECTOR = 50;

class BitWriter {
  #bytes: number[] = [];
  #pending = 0;
  #count = 0;

  /** At most 24 bits of each value. */
  put(width: number, ...values: number[]): void {
    for (const value of values) {
      this.#pending = (this.#pending << width) | value;
      for (this.#count += width; this.#count >= 8;)
        this.#bytes.push((this.#pending >>> (this.#count -= 8)) & 255);
    }
  }

  takeWholeBytes(): Buffer {
    return Buffer.from(this.#bytes.splice(0));
  }
}

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 24;
  for (let bit = 0; bit < 8; bit++) crc = crc < 0 ? (crc << 1) ^ 0x04c11db7 : crc << 1;
  return crc;
});

const blockCrc = (bytes: Buffer): number =>
  ~bytes.reduce((crc, byte) => (crc << 8) ^ CRC_TABLE[(crc >>> 24) ^ byte]!, -1);

/** A run of four or more equal bytes becomes four bytes and the count of the rest. */
function shortenRuns(bytes: Buffer): number[] {
  const result: number[] = [];
  for (let at = 0, run; at < bytes.length; at += run) {
    for (run = 1; run < 255 && bytes[at + run] === bytes[at];) run++;
    for (let copy = 0; copy < Math.min(run, 4); copy++) result.push(bytes[at]!);
    if (run >= 4) result.push(run - 4);
  }
  return result;
}

/** Where each rotation of the block starts, in sorted order. Each round sorts by twice as many bytes. */
function sortRotations(block: number[]): Int32Array {
  const { length } = block;
  // Two ranks and a start, of 17 bits each, fit one number. Sorting numbers needs no callback.
  const BASE = 2 ** 17;
  const ranks = Int32Array.from(block);
  const keys = new Float64Array(length);
  for (let span = 1, distinct = 0; span < 2 * length && distinct < length; span *= 2) {
    for (let at = 0; at < length; at++)
      keys[at] = (ranks[at]! * BASE + ranks[(at + span) % length]!) * BASE + at;
    keys.sort();
    distinct = 0;
    for (let at = 0, previous = -1; at < length; at++) {
      const pair = Math.floor(keys[at]! / BASE);
      if (pair !== previous) distinct++;
      ranks[keys[at]! - pair * BASE] = distinct;
      previous = pair;
    }
  }
  return Int32Array.from(keys, (key) => key % BASE);
}

/** Move-to-front coding. Symbols 0 and 1 spell the length of a run of the first byte, and the last ends the block. */
function toSymbols(column: Int32Array, used: number[]): number[] {
  const recent = Uint8Array.from(used);
  const symbols: number[] = [];
  let run = 0;
  const endRun = (): void => {
    for (; run > 0; run = (run - 1) >> 1) symbols.push((run - 1) & 1);
  };
  for (const byte of column) {
    const place = recent.indexOf(byte);
    if (place === 0) {
      run++;
      continue;
    }
    endRun();
    symbols.push(place + 1);
    recent.copyWithin(1, 0, place)[0] = byte;
  }
  endRun();
  symbols.push(used.length + 1);
  return symbols;
}

/** Huffman's code lengths. The weights are scaled down, so that no code is longer than the 20 bits allowed. */
function codeLengths(symbols: number[], alphabetSize: number): number[] {
  const counts = new Array<number>(alphabetSize).fill(0);
  for (const symbol of symbols) counts[symbol]!++;
  const lengths = counts.map(() => 0);
  const trees = counts.map((count, symbol) => ({ weight: 1 + (count >> 5), leaves: [symbol] }));
  while (trees.length > 1) {
    const [a, b] = trees.sort((one, other) => one.weight - other.weight).splice(0, 2);
    const leaves = [...a!.leaves, ...b!.leaves];
    for (const symbol of leaves) lengths[symbol]!++;
    trees.push({ weight: a!.weight + b!.weight, leaves });
  }
  return lengths;
}

function codesFor(lengths: number[]): number[] {
  const codes = lengths.map(() => 0);
  for (let length = 1, next = 0; length <= 20; length++, next <<= 1)
    for (const [symbol, own] of lengths.entries()) if (own === length) codes[symbol] = next++;
  return codes;
}

function putUsedBytes(bits: BitWriter, used: number[]): void {
  const rows = new Array<number>(16).fill(0);
  for (const byte of used) rows[byte >> 4]! |= 0x8000 >> (byte & 15);
  bits.put(1, ...rows.map((row) => Number(row > 0)));
  bits.put(16, ...rows.filter(Boolean));
}

/** Each length is written as steps up or down from the one before. */
function putTable(bits: BitWriter, lengths: number[]): void {
  let current = lengths[0]!;
  bits.put(5, current);
  for (const length of lengths) {
    for (; current < length; current++) bits.put(2, 0b10);
    for (; current > length; current--) bits.put(2, 0b11);
    bits.put(1, 0);
  }
}

function putBlock(bits: BitWriter, block: number[], crc: number): void {
  const starts = sortRotations(block);
  const used = [...new Set(block)].sort((a, b) => a - b);
  const symbols = toSymbols(
    starts.map((start) => block.at(start - 1)!),
    used,
  );
  const lengths = codeLengths(symbols, used.length + 2);
  const codes = codesFor(lengths);
  const selectors = Math.ceil(symbols.length / SYMBOLS_PER_SELECTOR);

  bits.put(16, 0x3141, 0x5926, 0x5359, crc >>> 16, crc & 0xffff);
  bits.put(1, 0);
  bits.put(24, starts.indexOf(0));
  putUsedBytes(bits, used);
  // The format demands two tables. Every selector picks the first.
  bits.put(3, 2);
  bits.put(15, selectors);
  for (let selector = 0; selector < selectors; selector++) bits.put(1, 0);
  putTable(bits, lengths);
  putTable(bits, lengths);
  for (const symbol of symbols) bits.put(lengths[symbol]!, codes[symbol]!);
}

export function* writeBzip2(source: ByteSource): Generator<Uint8Array> {
  yield Buffer.from('BZh1');
  const bits = new BitWriter();
  let streamCrc = 0;
  for (const piece of source.size > 0 ? piecesOf(source, INPUT_SIZE) : []) {
    const crc = blockCrc(piece);
    streamCrc = ((streamCrc << 1) | (streamCrc >>> 31)) ^ crc;
    putBlock(bits, shortenRuns(piece), crc);
    yield bits.takeWholeBytes();
  }
  bits.put(16, 0x1772, 0x4538, 0x5090, streamCrc >>> 16, streamCrc & 0xffff);
  bits.put(7, 0);
  yield bits.takeWholeBytes();
}
