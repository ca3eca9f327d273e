// One pass over a stream of bytes, on whichever thread runs it.
import { createHash } from 'node:crypto';
import { DscError, type ErrorCode } from '../../base/errors.js';
import type { Limits } from '../../base/limits.js';
import type { Chunks } from '../../formats/compression/chunks.js';
import { decode } from '../../formats/compression/decompress.js';
import type { Compression } from '../../formats/compression/sniff.js';
import type { LayerEntry } from '../../formats/tar/entry.js';
import type { CollectRule } from '../packages/collect.js';
import type { TarExtras } from '../../formats/tar/parser.js';
import { FileHasher } from './file-hasher.js';
import type { KeepRule } from './keep.js';

export type Algorithm = 'sha256' | 'sha512';

/** `sha256:<hex>` by algorithm. */
export type Hashes = Partial<Record<Algorithm, string>>;

/** Why bytes could not be decoded or parsed. It waits as data, since the blob may prove to be no layer. */
export interface Failure {
  code: ErrorCode;
  message: string;
  hint?: string;
}

export interface PassPlan {
  /** Of the bytes as they come. */
  hash: Algorithm[];
  decode: Compression;
  /** Of the bytes after decoding. */
  hashPlain: Algorithm[];
  files: boolean;
  /** Whether to hash each file that has time stamps a second time, without them. */
  stamps?: boolean;
  collect?: CollectRule;
  keep?: KeepRule;
  /** The most that the tar archive may announce. */
  mostBytes?: number;
  limits: Limits;
}

export interface PassResult {
  size: number;
  hashes: Hashes;
  plainHashes: Hashes;
  decodeFailure?: Failure;
  tarFailure?: Failure;
  kept?: Map<string, Uint8Array>;
  extras?: TarExtras;
}

export interface PassListener {
  onEntries: (entries: LayerEntry[]) => void;
  onBytes: (count: number) => void;
  /** Takes the decoded bytes, in place of `hashPlain` and `files`. */
  forward?: (plain: Chunks) => Promise<void>;
}

const ENTRIES_PER_BATCH = 256;

function hashing(algorithms: Algorithm[]): { update: (chunk: Buffer) => void; end: () => Hashes } {
  const hashes = algorithms.map((name) => [name, createHash(name)] as const);
  return {
    update: (chunk) => hashes.forEach(([, hash]) => hash.update(chunk)),
    end: () => Object.fromEntries(hashes.map(([name, hash]) => [name, `${name}:${hash.digest('hex')}`])),
  };
}

function failureOf(error: unknown): Failure {
  if (!(error instanceof DscError)) throw error;
  return { code: error.code, message: error.message, hint: error.hint };
}

/** Reads `input` to its end whatever is wrong inside it, so that the hashes asked for are always known. */
export async function runPass(input: Chunks, plan: PassPlan, listener: PassListener): Promise<PassResult> {
  const result: PassResult = { size: 0, hashes: {}, plainHashes: {} };
  const stored = hashing(plan.hash);
  const plain = hashing(plan.hashPlain);
  const source = input[Symbol.asyncIterator]();
  let inputFailure: { error: unknown } | undefined;
  const next = async (): Promise<IteratorResult<Buffer>> => {
    try {
      const step = await source.next();
      if (step.done) return step;
      stored.update(step.value);
      result.size += step.value.length;
      listener.onBytes(step.value.length);
      return step;
    } catch (error) {
      inputFailure = { error };
      throw error;
    }
  };

  const stamper =
    plan.files && plan.stamps ? new (await import('./file-stamper.js')).FileStamper(plan.limits) : undefined;
  let files = plan.files
    ? new FileHasher(plan.limits, plan.keep, plan.mostBytes, stamper, plan.collect)
    : undefined;
  const parse = async (chunk?: Buffer): Promise<void> => {
    if (!files) return;
    try {
      await files.write(chunk);
    } catch (error) {
      result.tarFailure = failureOf(error);
      files = undefined;
      return;
    }
    if (!chunk || files.entries.length >= ENTRIES_PER_BATCH) listener.onEntries(files.entries.splice(0));
  };
  const consume = async (chunks: Chunks): Promise<void> => {
    for await (const chunk of chunks) {
      plain.update(chunk);
      await parse(chunk);
      if (result.tarFailure?.code === 'limit') return;
    }
    await parse();
  };

  try {
    await (listener.forward ?? consume)(
      decode(plan.decode, { [Symbol.asyncIterator]: () => ({ next }) }, plan.limits),
    );
  } catch (error) {
    if (!inputFailure) result.decodeFailure = failureOf(error);
  } finally {
    stamper?.close();
  }
  try {
    while (!inputFailure && plan.hash.length > 0 && !(await next()).done);
    if (inputFailure) throw inputFailure.error;
  } finally {
    await source.return?.();
  }
  return {
    ...result,
    hashes: stored.end(),
    plainHashes: plain.end(),
    kept: files?.kept,
    extras: files?.extras,
  };
}
