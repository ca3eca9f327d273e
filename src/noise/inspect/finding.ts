// The result of comparing two versions of a file. A proved cause accounts for every byte that differs.
import type { Limits } from '../../base/limits.js';
import { CAUSES, type CauseId } from '../causes.js';
import type { Remedy } from '../remedy.js';
import type { Both } from '../../base/sides.js';

/** One way in which the versions differ. */
export interface Reason {
  cause: CauseId;
  /** As in "only ... differ": `the times of 3 members`. */
  what: string;
  remedy: Remedy;
}

/** All the reasons why they differ, or else a description of something that none covers. */
export type Finding = { reasons: Reason[] } | { unexplained: string };

export interface Versions extends Both<Buffer> {
  /** The path in the image, or the name in the archive that contains it. */
  name: string;
}

/** What an explainer can use while it compares one file. */
export interface Inspection {
  limits: Limits;
  /** When each side was written, in seconds since 1970. */
  times: Both<number[]>;
  /** Looks into what an archive contains. */
  inside(versions: Versions): Promise<Finding>;
  /** How many more bytes may be unpacked. */
  room(): number;
  /** Counts unpacked bytes, and throws `limit` when there are too many. */
  spend(bytes: number): void;
}

/** Is given versions that differ. Returns undefined if they are not both of its format. */
export type Explainer = (
  versions: Versions,
  inspection: Inspection,
) => Finding | undefined | Promise<Finding | undefined>;

export function reason(cause: CauseId, what: string, remedy = CAUSES[cause].remedy): Reason {
  return { cause, what, remedy };
}

export const explainedBy = (...args: Parameters<typeof reason>): Finding => ({ reasons: [reason(...args)] });

export function bothStartWith({ a, b }: Both<Buffer>, magic: string): boolean {
  return [a, b].every((bytes) => bytes.toString('latin1', 0, magic.length) === magic);
}

/** A copy with zeros in some ranges. */
export function masked(bytes: Buffer, ranges: readonly (readonly [start: number, end: number])[]): Buffer {
  const copy = Buffer.from(bytes);
  for (const [start, end] of ranges) copy.subarray(start, end).fill(0);
  return copy;
}

export function firstDifference(a: Buffer, b: Buffer, from = 0): number {
  const length = Math.min(a.length, b.length);
  const stride = 4096;
  let at = from;
  while (at + stride <= length && a.compare(b, at, at + stride, at, at + stride) === 0) at += stride;
  while (at < length && a[at] === b[at]) at++;
  return at;
}
