import { createHash } from 'node:crypto';
import { DscError } from '../../base/errors.js';
import { parseJson, type Json } from '../../base/json.js';
import { enforceLimit, limitError } from '../../base/limits.js';
import { chunksOf, collect } from '../../formats/compression/chunks.js';
import type { Algorithm, Hashes } from '../layer/pass.js';
import type { BlobFacts, Needs, Scan } from '../layer/result.js';
import type { Scanner } from '../layer/scanner.js';
import type { BlobHint, Member, Store } from '../store/store.js';
import { algorithmOf, type BlobRef } from './descriptor.js';
import type { Findings } from './findings.js';
import type { CheckedBlob } from './image.js';

/** What a blob is to the reader of a fault: `layer 3`, `the config`. */
export interface Role {
  what: string;
  layer?: number;
}

export interface Document {
  bytes: Buffer;
  /** Undefined if it is not JSON, which is then a fault. */
  value?: Json;
  blob: CheckedBlob;
  sound: boolean;
}

const DEPTHS = ['blob', 'layer', 'files'];

function hashesOf(bytes: Buffer, algorithms: Algorithm[]): Hashes {
  return Object.fromEntries(
    algorithms.map((name) => [name, `${name}:${createHash(name).update(bytes).digest('hex')}`]),
  );
}

export function algorithmsFor(...digests: (string | undefined)[]): Algorithm[] {
  return digests.some((digest) => digest && algorithmOf(digest) === 'sha512')
    ? ['sha256', 'sha512']
    : ['sha256'];
}

export const nameOf = (ref: BlobRef): string =>
  (ref.digestMayBeDiffId ? undefined : ref.digest) ?? ref.paths[0]!;

export const describe = (ref: BlobRef, { what }: Role): string =>
  what === nameOf(ref) ? what : `${what} (${nameOf(ref)})`;

/** Finds the blobs of one store, and checks each against its stated size and digest. */
export class Blobs {
  /** Every blob that was checked, by its recomputed digest. */
  readonly members = new Map<string, Member>();
  /** Every manifest, index and config that was parsed, by its recomputed digest. */
  readonly parsed = new Map<string, Json>();
  readonly #sizes = new Map<string, number>();
  readonly #documents = new Map<string, Buffer>();

  constructor(
    readonly store: Store,
    readonly scanner: Scanner,
    readonly findings: Findings,
  ) {}

  get checked(): { blobs: number; bytes: number } {
    return { blobs: this.#sizes.size, bytes: [...this.#sizes.values()].reduce((sum, size) => sum + size, 0) };
  }

  async find(ref: BlobRef, kind: BlobHint['kind'] = 'blob'): Promise<Member | undefined> {
    for (const path of ref.paths) {
      const member = await this.store.find(path, { kind, size: ref.size });
      if (member) return member;
    }
    const { data } = ref;
    return (
      data && {
        id: `embedded ${hashesOf(data, ['sha256']).sha256}`,
        size: data.length,
        chunks: () => chunksOf(data),
      }
    );
  }

  missing(ref: BlobRef, role: Role): void {
    const cause = ref.foreign ? 'is a foreign layer, which the input does not contain' : 'is missing';
    this.findings.fault({
      kind: 'missing',
      message: `${describe(ref, role)} ${cause}`,
      blob: nameOf(ref),
      layer: role.layer,
    });
  }

  /** Starts the scans that the store has not made already. */
  scanAll(requests: [Member, Needs][]): Scan[] {
    const serves = ({ passed }: Member, { depth, algorithms }: Needs): boolean =>
      passed !== undefined &&
      DEPTHS.indexOf(passed.needs.depth) >= DEPTHS.indexOf(depth) &&
      algorithms.every((name) => passed.needs.algorithms.includes(name));
    const started = this.scanner.scanAll(requests.filter((request) => !serves(...request))).reverse();
    return requests.map((request) => (serves(...request) ? request[0].passed!.scan : started.pop()!));
  }

  /** Reports each way in which the blob is not as stated. Returns it if there is none. */
  async check(
    ref: BlobRef,
    member: Member,
    facts: Pick<BlobFacts, 'size' | 'digests' | 'diffIds'>,
    role: Role,
  ): Promise<{ blob: CheckedBlob; sound: boolean }> {
    let sound = true;
    const differs = (
      kind: 'size' | 'digest' | 'archive',
      what: string,
      expected: string,
      actual: string,
    ): void => {
      const message = `${describe(ref, role)}: ${what} ${actual}, not ${expected}`;
      this.findings.fault({ kind, message, blob: nameOf(ref), layer: role.layer, expected, actual });
      sound = false;
    };
    const algorithm = algorithmOf(ref.digest ?? '');
    const digest = facts.digests[algorithm]!;
    if (ref.size !== undefined && ref.size !== facts.size)
      differs('size', 'its size is', String(ref.size), String(facts.size));
    if (
      ref.digest &&
      ref.digest !== digest &&
      !(ref.digestMayBeDiffId && ref.digest === facts.diffIds[algorithm])
    ) {
      differs('digest', 'its digest is', ref.digest, digest);
    }
    const embedded = ref.data && hashesOf(ref.data, [algorithm])[algorithm]!;
    if (embedded && embedded !== ref.digest)
      differs('digest', 'the digest of its embedded data is', ref.digest!, embedded);
    for (const scan of this.scanAll(
      (member.duplicates ?? []).map((duplicate) => [duplicate, { depth: 'blob', algorithms: ['sha256'] }]),
    )) {
      const duplicate = (await scan.facts).digests.sha256!;
      if (duplicate !== facts.digests.sha256) {
        differs(
          'archive',
          'the archive has this name twice, and runtimes differ on which copy they load; the first copy is',
          facts.digests.sha256!,
          duplicate,
        );
      }
    }
    this.members.set(digest, member);
    this.#sizes.set(member.id, facts.size);
    return {
      blob: { digest, size: facts.size, mediaType: ref.mediaType, annotations: ref.annotations },
      sound,
    };
  }

  /** Reads, checks and parses a manifest, index or config. Undefined, with a fault, if its bytes cannot be read. */
  async document(ref: BlobRef, member: Member, role: Role): Promise<Document | undefined> {
    const { limits } = this.scanner;
    const algorithms = algorithmsFor(ref.digest);
    if (member.passed && !this.store.rereadable) return this.#notKept(ref, member, role);
    return placed(describe(ref, role), async () => {
      enforceLimit(limits, 'json-size', member.size);
      const bytes =
        this.#documents.get(member.id) ??
        (await collect(this.scanner.guard(member.chunks()), limits['json-size']));
      if (!bytes) throw limitError(limits, 'json-size');
      this.#documents.set(member.id, bytes);
      const checked = await this.check(
        ref,
        member,
        { size: bytes.length, digests: hashesOf(bytes, algorithms), diffIds: {} },
        role,
      );
      const value = this.findings.parsing(describe(ref, role), nameOf(ref), () => parseJson(bytes, limits));
      if (value !== undefined) this.parsed.set(checked.blob.digest, value);
      return { ...checked, bytes, value };
    });
  }

  /** A pipe's member that did not look like JSON, or was too large to keep in memory. */
  async #notKept(ref: BlobRef, member: Member, role: Role): Promise<undefined> {
    const { limits } = this.scanner;
    const where = describe(ref, role);
    if (member.size > limits['json-size']) throw limitError(limits, 'json-size').at(where);
    if (member.passed!.lookedLikeJson) throw limitError(limits, 'pipe-memory').at(where);
    await this.check(ref, member, await member.passed!.scan.facts, role);
    this.findings.fault({ kind: 'malformed', message: `${where}: not valid JSON`, blob: nameOf(ref) });
    return undefined;
  }
}

/** Names the blob in a refusal. */
async function placed<T>(where: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof DscError && error.code === 'limit' ? error.at(where) : error;
  }
}
