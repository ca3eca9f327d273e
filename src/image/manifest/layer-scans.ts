import type { Algorithm } from '../layer/pass.js';
import { awaitedLater, type LayerFiles, type Needs, type Scan } from '../layer/result.js';
import type { Member } from '../store/store.js';
import type { Blobs } from './blobs.js';

export interface LayerRequest {
  member: Member;
  algorithms: Algorithm[];
  /** As the config states it. */
  diffId?: string;
}

/** Scans that parse a layer, by the diff ID that is stated for it. Inputs that share this parse a layer once. */
export type ParsedLayers = Map<string, Scan>;

/** Another blob's files are used for this one only after that blob's diff ID has been checked. */
async function borrow(lender: Scan, diffId: string, ownScan: () => Scan): Promise<LayerFiles> {
  const facts = await lender.facts.catch(() => undefined);
  return facts && !facts.failure && Object.values(facts.diffIds).includes(diffId)
    ? lender.files
    : ownScan().files;
}

/** Starts one scan for each distinct member, and returns them by the member's id. */
export function scanLayers(
  blobs: Blobs,
  requests: LayerRequest[],
  wanted: Omit<Needs, 'algorithms'>,
  parsed: ParsedLayers,
): Map<string, Scan> {
  const distinct = new Map<string, LayerRequest>();
  for (const request of requests) {
    const first = distinct.get(request.member.id) ?? request;
    const algorithms =
      request.algorithms.length > first.algorithms.length ? request.algorithms : first.algorithms;
    // A member that two configs take for different layers parses for itself: a borrowed result could fit only one.
    distinct.set(request.member.id, {
      ...first,
      algorithms,
      diffId: first.diffId === request.diffId ? first.diffId : undefined,
    });
  }
  const claimed = new Set(parsed.keys());
  const plans = [...distinct.values()].map(({ member, algorithms, diffId }) => {
    const borrows = wanted.depth === 'files' && !member.passed && diffId !== undefined && claimed.has(diffId);
    if (diffId) claimed.add(diffId);
    return { member, diffId, borrows, needs: { depth: wanted.depth, algorithms } };
  });
  const scans = blobs.scanAll(
    plans.map(({ member, needs, borrows }) => [member, borrows ? { ...needs, depth: 'layer' } : needs]),
  );
  return new Map(
    plans.map(({ member, diffId, borrows, needs }, at) => {
      const scan = scans[at]!;
      if (diffId && !parsed.has(diffId)) parsed.set(diffId, scan);
      if (!borrows || !diffId) return [member.id, scan];
      const files = borrow(parsed.get(diffId)!, diffId, () => blobs.scanAll([[member, needs]])[0]!);
      return [member.id, { facts: scan.facts, files: awaitedLater(files) }];
    }),
  );
}
