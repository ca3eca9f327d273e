/** A seeded source of whole numbers below `limit` (xorshift). */
export function randomSource(seed) {
  let state = Math.imul(seed, 0x9e3779b1) || 1;
  return (limit) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % Math.max(1, limit);
  };
}

const NUMBERS = [
  '0',
  '1',
  '-1',
  '777',
  '4294967296',
  '9007199254740993',
  '1e999',
  '\xff\xff\xff\xff',
  '\x80\0\0\0',
  '\0\0\0\0',
  '\xff\xff\xff\x7f',
];

/** One of `seeds` with a few edits. */
export function mutate(random, seeds, words = []) {
  const pick = (items) => items[random(items.length)];
  let bytes = Buffer.from(pick(seeds));
  for (let edits = 1 + random(1 << random(4)); edits > 0; edits--) {
    // Archives are mostly padding: prefer a place that holds something.
    let at = random(bytes.length);
    for (let tries = 0; tries < 8 && bytes[at] === 0; tries++) at = random(bytes.length);
    const length = 1 + random(1 << random(10));
    const word =
      random(2) && words.length > 0 ? Buffer.from(pick(words)) : Buffer.from(pick(NUMBERS), 'latin1');
    const splice = (removed, added) =>
      (bytes = Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + removed)]));
    const other = pick(seeds);
    pick([
      () => (bytes[at] ^= 1 << random(8)),
      () => (bytes[at] ^= 1 << random(8)),
      () => (bytes[at] = random(256)),
      () => word.copy(bytes, at),
      () => word.copy(bytes, at),
      () => splice(0, word),
      () => splice(length, Buffer.alloc(0)),
      () => splice(0, Buffer.concat(Array(1 + random(20)).fill(bytes.subarray(at, at + length)))),
      () => splice(length, other.subarray(random(other.length)).subarray(0, length)),
      () => random(4) || (bytes = bytes.subarray(0, at)),
    ])();
  }
  return bytes;
}
