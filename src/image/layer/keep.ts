/** Which files to keep from a layer that cannot be read again. It lives in memory that all threads share. */
export interface KeepRule {
  /** Bytes that may still be kept. */
  budget: BigInt64Array;
  /** Sorted starts of the content hashes that can be had elsewhere. */
  known: Float64Array;
}

// Beside its bytes, each kept file costs about this much memory.
const OVERHEAD = 256;
// One file may take this share of what is left, so that a few large files do not crowd out all the rest.
const LARGEST_SHARE = 8;

const startOf = (contentHash: string): number => parseInt(contentHash.slice(0, 13), 16);

export function keepRule(budget: number, knownHashes: string[] = []): KeepRule {
  const rule = {
    budget: new BigInt64Array(new SharedArrayBuffer(8)),
    known: new Float64Array(new SharedArrayBuffer(8 * knownHashes.length)),
  };
  rule.budget[0] = BigInt(Math.floor(budget));
  rule.known.set(Float64Array.from(knownHashes, startOf).sort());
  return rule;
}

export function mayKeep({ budget }: KeepRule, size: number): boolean {
  return size * LARGEST_SHARE + OVERHEAD <= Atomics.load(budget, 0);
}

/** Takes the file's size from the budget, unless its content is known already. */
export function claimKeep({ budget, known }: KeepRule, contentHash: string, size: number): boolean {
  const start = startOf(contentHash);
  let [low, high] = [0, known.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (known[middle]! < start) low = middle + 1;
    else high = middle;
  }
  if (known[low] === start) return false;
  Atomics.sub(budget, 0, BigInt(size + OVERHEAD));
  return true;
}
