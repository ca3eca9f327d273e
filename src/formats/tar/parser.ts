// This folder reads tar archives exactly as Go's archive/tar does, because that is what container runtimes use.
import { toText, viewOf, type ByteString } from '../../base/bytes.js';
import { DscError } from '../../base/errors.js';
import { enforceLimit, limitError, type Limits } from '../../base/limits.js';
import { shorten } from '../../base/words.js';
import { badTar, BLOCK, isZeros, parseBlock } from './block.js';
import type { LayerEntry } from './entry.js';
import { applyPax, parsePax, type PaxRecords } from './pax.js';
import { isSparse, readSparseMap } from './sparse.js';
import { Trailer } from './trailer.js';

/**
 * `more`: call `feed` or `finish`. `entry`: `header` is set. `data` and `hole`: the next piece of the entry's
 * content is `data`, or `hole` zeros. `close`: that was all of its content. `end`: no more entries.
 */
export type TarEvent = 'more' | 'entry' | 'data' | 'hole' | 'close' | 'end';

/** What a tar archive contains besides its entries. */
export interface TarExtras {
  /** The names of its global PAX headers. Some runtimes unpack such a header as if it were an entry. */
  globalHeaders: ByteString[];
  afterEnd: Trailer['kind'];
}

type Steps<Result = void> = Generator<TarEvent, Result>;

const [FILE, FIFO] = ['0'.charCodeAt(0), '6'.charCodeAt(0)];
const NOTHING: Buffer = Buffer.alloc(0);

/** A byte-exact tar reader that follows Go's. It does no I/O, so that it serves streams, files and buffers alike. */
export class TarParser {
  /** Its `contentHash` is for the caller to fill in. */
  header!: LayerEntry;
  /** A view of the chunk that was fed. */
  data: Uint8Array = NOTHING;
  hole = 0;
  /** Whether the archive ended with a block of zeros, as a whole one does. */
  sawEndMarker = false;

  readonly #globalHeaders: ByteString[] = [];
  readonly #trailer = new Trailer();
  /** Reads an entry that `#ordinaryEntry` could not. */
  #steps: Steps<TarEvent> | undefined;
  #state: 'between' | 'content' | 'ended' = 'between';
  /** Of the last entry's content, which decides the padding after it. */
  #storedSize = 0;
  #chunk = NOTHING;
  #view = viewOf(NOTHING);
  #memory = NOTHING.buffer;
  #memoryStart = 0;
  #at = 0;
  #chunkStart = 0;
  #finished = false;
  #contentLeft = 0;
  #entries = 0;
  #holes = 0;
  #trailing = 0;
  #metadata = 0;

  /** `mostBytes` is what the limit `expansion` allows a compressed archive, so that a bomb is refused at its header. */
  constructor(
    private readonly limits: Limits,
    private readonly mostBytes = Infinity,
  ) {}

  get extras(): TarExtras {
    return { globalHeaders: this.#globalHeaders, afterEnd: this.#trailer.kind };
  }

  next(): TarEvent {
    const event = this.#nextEvent();
    if (event === 'more') {
      // The caller may now overwrite the chunk, or free it.
      this.#chunkStart += this.#chunk.length;
      this.#chunk = NOTHING;
      this.#at = 0;
    }
    return event;
  }

  feed(chunk: Buffer): void {
    if (this.sawEndMarker) {
      enforceLimit(this.limits, 'trailing-size', (this.#trailing += chunk.length));
      this.#trailer.add(chunk);
    }
    this.#chunk = chunk;
    this.#view = viewOf(chunk);
    this.#memory = chunk.buffer;
    this.#memoryStart = chunk.byteOffset;
  }

  finish(): void {
    this.#finished = true;
  }

  /** After `more`, for a reader that can seek: skips pending content, and returns the offset to feed next. */
  skipContent(): number {
    this.#chunkStart += this.#contentLeft;
    this.#contentLeft = 0;
    return this.#chunkStart;
  }

  cutShort(): DscError {
    const where = this.header ? ` in or after ${shorten(toText(this.header.name), 200)}` : '';
    return new DscError('damaged', `the tar archive is cut short: it ends${where || ' in its first header'}`);
  }

  #nextEvent(): TarEvent {
    if (this.#state === 'content') {
      if (this.#contentLeft > 0) return this.#content();
      this.#state = 'between';
      return 'close';
    }
    if (this.#state === 'ended') return 'end';
    if (!this.#steps && this.#ordinaryEntry()) return 'entry';
    const { value, done } = (this.#steps ??= this.#anyEntry()).next();
    if (done) this.#steps = undefined;
    if (value === 'end') this.#state = 'ended';
    return value;
  }

  /** Most entries have one header block, within the chunk. A generator is slow to run, and V8 compiles it many times over. */
  #ordinaryEntry(): boolean {
    const bytes = this.#chunk;
    const at = this.#at + (-this.#storedSize & (BLOCK - 1));
    if (at + BLOCK > bytes.length) return false;
    const typeflag = bytes[at + 156]!;
    if (typeflag < FILE || typeflag > FIFO) return false;
    this.#at = at + BLOCK;
    this.#openContent(parseBlock(bytes, at, this.#view));
    return true;
  }

  /** Up to `length` bytes, fewer only at the end of the input. Valid until the next `more`. */
  *#take(length: number): Steps<Buffer> {
    if (this.#at + length <= this.#chunk.length) return this.#chunk.subarray(this.#at, (this.#at += length));
    const bytes = Buffer.allocUnsafe(length);
    for (let filled = 0; ; yield 'more') {
      const copied = this.#chunk.copy(bytes, filled, this.#at);
      this.#at += copied;
      filled += copied;
      if (filled === length || this.#finished) return bytes.subarray(0, filled);
    }
  }

  *#takeAll(length: number): Steps<Buffer> {
    const bytes = yield* this.#take(length);
    if (bytes.length < length) throw this.cutShort();
    return bytes;
  }

  /** The next event of the content that is pending. */
  #content(): TarEvent {
    const size = Math.min(this.#contentLeft, this.#chunk.length - this.#at);
    if (size === 0 && this.#finished) throw this.cutShort();
    if (size === 0) return 'more';
    this.data = new Uint8Array(this.#memory, this.#memoryStart + this.#at, size);
    this.#contentLeft -= size;
    this.#at += size;
    return 'data';
  }

  *#sparseEntry(header: LayerEntry, block: Buffer, pax: PaxRecords | undefined): Steps {
    const { pieces } = yield* readSparseMap(header, block, pax, () => this.#takeAll(BLOCK), this.limits);
    yield this.#open(header);
    for (let at = 0, end = 0; at <= pieces.length; at += 2) {
      const [offset = header.size, length = 0] = pieces.slice(at, at + 2);
      this.hole = offset - end;
      enforceLimit(this.limits, 'sparse-size', (this.#holes += this.hole));
      if (this.hole > 0) yield 'hole';
      for (this.#contentLeft = length; this.#contentLeft > 0;) yield this.#content();
      end = offset + length;
    }
  }

  #open(header: LayerEntry): TarEvent {
    enforceLimit(this.limits, 'path-length', Math.max(header.name.length, header.linkTarget.length));
    enforceLimit(this.limits, 'entries', ++this.#entries);
    header.offset = this.#chunkStart + this.#at;
    if (!header.sparse && header.offset + header.size > this.mostBytes)
      throw limitError(this.limits, 'expansion');
    this.header = header;
    return 'entry';
  }

  #openContent(header: LayerEntry): TarEvent {
    this.#contentLeft = this.#storedSize = header.size = storedSize(header);
    this.#state = 'content';
    return this.#open(header);
  }

  /** Reads the next entry's headers, and all of a sparse file. Returns the last event of that. */
  *#anyEntry(): Steps<TarEvent> {
    let pax: PaxRecords | undefined;
    let longName = '';
    let longLink = '';
    for (;;) {
      const padding = -this.#storedSize & (BLOCK - 1);
      const bytes = yield* this.#take(padding + BLOCK);
      // The input may end in the padding or at a block's edge: some writers leave out the rest.
      if (bytes.length <= padding) return 'end';
      if (bytes.length < padding + BLOCK) throw this.cutShort();
      if (isZeros(bytes, padding)) return yield* this.#endMarker();
      const header = parseBlock(bytes, padding, viewOf(bytes));
      if (header.type !== 'other' || !'xgLK'.includes(header.typeflag)) {
        if (pax) applyPax(header, pax);
        header.name = longName || header.name;
        header.linkTarget = longLink || header.linkTarget;
        if (header.typeflag === '\0' && header.name.endsWith('/')) header.type = 'directory';
        this.#storedSize = header.size = storedSize(header);
        if (!isSparse(header, pax)) return this.#openContent(header);
        yield* this.#sparseEntry(header, bytes.subarray(padding), pax);
        return 'close';
      }
      const size = (this.#storedSize = storedSize(header));
      enforceLimit(this.limits, 'header-size', size);
      enforceLimit(this.limits, 'metadata-size', (this.#metadata += BLOCK + size));
      const body = yield* this.#takeAll(size);
      if (header.typeflag === 'L') longName = untilNul(body);
      else if (header.typeflag === 'K') longLink = untilNul(body);
      else pax = parsePax(body);
      if (header.typeflag !== 'g') continue;
      // Go applies a global header to nothing but itself, and forgets what came before it.
      this.#globalHeaders.push(header.name);
      if (pax?.get('path')) this.#globalHeaders.push(pax.get('path')!);
      pax = undefined;
      longName = longLink = '';
    }
  }

  *#endMarker(): Steps<TarEvent> {
    const second = yield* this.#take(BLOCK);
    if (second.length > 0 && second.length < BLOCK) throw this.cutShort();
    if (second.length > 0 && !isZeros(second, 0)) throw badTar('entries follow a lone block of zeros');
    this.sawEndMarker = true;
    this.#trailer.add(this.#chunk.subarray(this.#at));
    return 'end';
  }
}

function untilNul(body: Buffer): ByteString {
  const nul = body.indexOf(0);
  return body.toString('latin1', 0, nul < 0 ? body.length : nul);
}

/** Links, directories and devices carry no data, whatever their size field says. */
function storedSize({ type, size }: LayerEntry): number {
  if (type !== 'file' && type !== 'other') return 0;
  if (size < 0) throw badTar('a size is negative');
  return size;
}
