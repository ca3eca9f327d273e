import { changedError, DscError, isDscError } from '../../base/errors.js';
import type { Limits } from '../../base/limits.js';
import { chunksOf, collect, peek, type Chunks } from '../../formats/compression/chunks.js';
import { decompress, mostUnpacked } from '../../formats/compression/decompress.js';
import type { Needs } from '../layer/result.js';
import type { Scanner } from '../layer/scanner.js';
import { BLOCK, hasValidChecksum } from '../../formats/tar/block.js';
import { TarParser } from '../../formats/tar/parser.js';
import { readTar, type TarItem } from '../../formats/tar/read.js';
import { archiveContents } from './archive-file.js';
import { notATar } from './diagnose.js';
import { MemberTable } from './member-table.js';
import type { Member, Store } from './store.js';

export interface StreamSource {
  open: () => Chunks;
  /** Whether `open` may be called again. */
  repeatable: boolean;
  /** Where it is known. */
  size?: number;
  assertUnchanged?: () => void;
  close?: () => void;
}

/** Reads members again. Going on from the last one saves a pass over the archive for each. */
class Rereader {
  #idle: { items: AsyncGenerator<TarItem, void>; next: number } | undefined;

  constructor(
    private readonly source: StreamSource,
    private readonly limits: Limits,
  ) {}

  async *member(order: number): Chunks {
    if (!this.source.repeatable) {
      throw new DscError(
        'unsupported',
        'this needs a second read, and a pipe can be read only once',
        'Save the image to a file.',
      );
    }
    if (this.#idle && this.#idle.next > order) await this.close();
    const cursor = this.#idle ?? {
      items: readTar(decompress(this.source.open(), this.limits), this.limits),
      next: 0,
    };
    this.#idle = undefined;
    try {
      let item: IteratorResult<TarItem, void>;
      do item = await cursor.items.next();
      while (cursor.next++ < order && !item.done);
      if (item.done) throw changedError('the archive');
      yield* item.value.body;
    } finally {
      await this.close();
      this.#idle = cursor;
    }
  }

  async close(): Promise<void> {
    const idle = this.#idle;
    this.#idle = undefined;
    await idle?.items.return();
  }
}

function mayBeDocument(head: Buffer): boolean {
  return head.length < BLOCK || (/^\s*[{[]/.test(head.toString('latin1')) && !hasValidChecksum(head));
}

/**
 * An archive in one pass. Its manifests often come last, so each member is taken for what it looks like:
 * JSON is kept in memory, and anything else is scanned as a layer while it passes.
 */
export async function archiveStreamStore(
  source: StreamSource,
  scanner: Scanner,
  wanted: Omit<Needs, 'algorithms'>,
): Promise<Store> {
  const { limits } = scanner;
  const table = new MemberTable();
  const parser = new TarParser(limits, mostUnpacked(source.size ?? Infinity, limits));
  const rereader = new Rereader(source, limits);
  let [order, keptBytes, usesSha512] = [0, 0, false];

  const take = async ({ header: { name, size }, body }: TarItem, at: number): Promise<Member> => {
    const { head, all } = await peek(body, BLOCK);
    if (size <= limits['json-size'] && keptBytes + size <= limits['pipe-memory'] && mayBeDocument(head)) {
      const bytes = (await collect(all, size))!;
      keptBytes += size;
      usesSha512 ||= bytes.includes('"sha512:');
      return { id: String(at), order: at, size, chunks: () => chunksOf(bytes) };
    }
    usesSha512 ||= name.includes('sha512');
    const needs: Needs = { ...wanted, algorithms: usesSha512 ? ['sha256', 'sha512'] : ['sha256'] };
    if (source.repeatable) needs.keep = undefined;
    const scan = await scanner.scanPassing(all, size, needs);
    return {
      id: String(at),
      order: at,
      size,
      passed: { needs, scan, head, lookedLikeJson: mayBeDocument(head) },
      chunks: () => rereader.member(at),
    };
  };

  let damage: string | undefined;
  try {
    const { head, all } = await peek(scanner.guard(decompress(source.open(), limits)), BLOCK);
    if (!hasValidChecksum(head)) {
      await all[Symbol.asyncIterator]().return?.();
      throw notATar(head);
    }
    for await (const item of readTar(all, limits, parser)) {
      table.add(item.header, item.header.type === 'file' ? await take(item, order) : undefined);
      order++;
    }
  } catch (error) {
    if (!isDscError(error, 'damaged')) throw error;
    damage = error.message;
  }
  return {
    rereadable: source.repeatable,
    ...archiveContents(table, parser, damage),
    assertUnchanged: source.assertUnchanged,
    close: () => rereader.close().finally(source.close),
  };
}
