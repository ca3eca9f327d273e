import type { Algorithm } from '../layer/pass.js';
import { awaitedLater, laterScan, type LayerFiles, type Needs, type Scan } from '../layer/result.js';
import type { Member } from '../store/store.js';
import type { Blobs } from './blobs.js';

export interface LayerRequest {
  member: Member;
  algorithms: Algorithm[];
  /** As the config states it. */
  diffId?: string;
}

/** What the inputs of one job have started. Inputs that share this parse a layer once, and download a blob once. */
export class SharedScans {
  /** By the diff ID that is stated for the layer. */
  readonly parsed = new Map<string, Scan>();
  /** By `downloadKey`. */
  readonly downloaded = new Map<string, Scan>();
}

/** With the diff ID, since the scan may have taken its files from another layer that has it. */
const downloadKey = ({ member, algorithms, diffId }: LayerRequest): string =>
  [member.id, member.size, diffId, ...algorithms].join(' ');

/** The other input's download stands for this one only if it has the digest. If not, this registry may do better. */
function borrowDownload(lender: Scan, digest: string, ownScan: () => Scan): Scan {
  const fits = lender.facts.then(
    ({ digests }) => Object.values(digests).includes(digest),
    () => false,
  );
  return laterScan(fits.then((usable) => (usable ? lender : ownScan())));
}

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
  { parsed, downloaded }: SharedScans,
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
  const byMember = new Map<string, Scan>();
  const ownScan = ({ member, algorithms }: LayerRequest): Scan =>
    blobs.scanAll([[member, { depth: wanted.depth, algorithms }]])[0]!;
  for (const [id, request] of distinct) {
    const lender = request.member.remote && downloaded.get(downloadKey(request));
    if (!lender) continue;
    byMember.set(
      id,
      borrowDownload(lender, id, () => ownScan(request)),
    );
    distinct.delete(id);
  }

  const claimed = new Set(parsed.keys());
  const plans = [...distinct.values()].map((request) => {
    const { member, diffId } = request;
    const borrows = wanted.depth === 'files' && !member.passed && diffId !== undefined && claimed.has(diffId);
    if (diffId) claimed.add(diffId);
    return { request, borrows };
  });
  const scans = blobs.scanAll(
    plans.map(({ request: { member, algorithms }, borrows }) => [
      member,
      { depth: borrows ? 'layer' : wanted.depth, algorithms },
    ]),
  );
  for (const [at, { request, borrows }] of plans.entries()) {
    const { member, diffId } = request;
    let scan = scans[at]!;
    if (diffId && !parsed.has(diffId)) parsed.set(diffId, scan);
    if (borrows && diffId)
      scan = {
        facts: scan.facts,
        files: awaitedLater(borrow(parsed.get(diffId)!, diffId, () => ownScan(request))),
      };
    byMember.set(member.id, scan);
    if (member.remote) downloaded.set(downloadKey(request), scan);
  }
  return byMember;
}
