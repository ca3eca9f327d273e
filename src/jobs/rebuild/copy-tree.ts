// Copies a directory like a second checkout: the same names, bytes, links and modes, but other file times.
import * as fs from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { toByteString, toText, type ByteString } from '../../base/bytes.js';
import { readError, systemCode, throwIfInterrupted, writeError } from '../../base/errors.js';
import { enforceLimit, type Limits } from '../../base/limits.js';
import type { Filter } from '../../base/glob/filter.js';
import { runProgram } from './program.js';

export interface CopyOptions {
  /** A file is left out if every filter hides it. With no filters, everything is copied. */
  filters: readonly Filter[];
  /** Paths that are copied though they are hidden, since the builder reads them itself. */
  needed: readonly string[];
  /** In seconds since 1970. */
  time: number;
  otherUmask: boolean;
  limits: Limits;
  signal?: AbortSignal;
  onWarning: (message: string) => void;
}

/** Zip files keep times to two seconds. */
export const TIME_STEP = 2;
const BETWEEN_PAUSES_MS = 50;
const WRITE_ERRORS = ['ENOSPC', 'EDQUOT', 'EFBIG', 'EROFS'];

/** Converts a mode made under umask 002 to umask 022, and any other mode to umask 002. */
function underOtherUmask(mode: number): number {
  return mode & 0o020 ? mode & ~0o022 : mode | ((mode & 0o700) >> 3) | ((mode & 0o500) >> 6);
}

class Copier {
  readonly #needed: ByteString[];
  /** The first copy of each file that has several names. */
  readonly #copies = new Map<string, Buffer>();
  #entries = 0;
  #nextPause = 0;

  constructor(
    private readonly from: ByteString,
    private readonly to: ByteString,
    private readonly options: CopyOptions,
  ) {
    this.#needed = options.needed.map((path) => `/${toByteString(path)}/`);
  }

  /** `path` is empty for the root, and otherwise starts with a slash. */
  async copy(path: ByteString, filters: readonly Filter[], depth: number): Promise<void> {
    await this.#checkLimitsAndYield(depth);
    const [source, copy] = [Buffer.from(this.from + path, 'latin1'), Buffer.from(this.to + path, 'latin1')];
    const unwanted = filters.length > 0 && !this.#needed.some((needed) => needed.startsWith(`${path}/`));
    if (unwanted && filters.every((filter) => filter.closed)) return;
    try {
      const stats = fs.lstatSync(source, { bigint: true });
      if (stats.isDirectory()) {
        fs.mkdirSync(copy, 0o700);
        for (const name of fs.readdirSync(source, 'latin1')) {
          const below = filters.map((filter) => filter.child(name));
          await this.copy(`${path}/${name}`, below, depth + 1);
        }
      } else if (unwanted && filters.every((filter) => filter.hidden)) return;
      else if (!(await this.#copyLeaf(source, copy, stats))) return;
      this.#setModeAndTime(copy, stats);
    } catch (error) {
      const full = WRITE_ERRORS.includes(systemCode(error) ?? '');
      throw full ? writeError(toText(this.to), error) : readError(toText(this.from + path), error);
    }
  }

  /** False for what cannot be copied. */
  async #copyLeaf(source: Buffer, copy: Buffer, stats: fs.BigIntStats): Promise<boolean> {
    const inode = `${stats.dev}:${stats.ino}`;
    if (stats.isSymbolicLink()) fs.symlinkSync(fs.readlinkSync(source, 'buffer'), copy);
    else if (this.#copies.has(inode)) fs.linkSync(this.#copies.get(inode)!, copy);
    else if (stats.isFile()) {
      fs.copyFileSync(source, copy, fs.constants.COPYFILE_FICLONE);
      if (stats.nlink > 1) this.#copies.set(inode, copy);
    } else if (!stats.isFIFO() || !(await runProgram('mkfifo', [copy.toString()])).ok) {
      // Builders skip sockets too.
      if (!stats.isSocket())
        this.options.onWarning(
          `${source.toString()} is a special file, so it is not in the copy of the context`,
        );
      return false;
    }
    return true;
  }

  #setModeAndTime(copy: Buffer, stats: fs.BigIntStats): void {
    const { time, otherUmask } = this.options;
    const mode = Number(stats.mode) & 0o7777;
    if (!stats.isSymbolicLink()) fs.chmodSync(copy, otherUmask ? underOtherUmask(mode) : mode);
    const tooNear = Math.abs(Number(stats.mtimeMs) / 1000 - time) < TIME_STEP;
    const other = tooNear ? time + 2 * TIME_STEP : time;
    fs.lutimesSync(copy, other, other);
  }

  /** The calls are synchronous, which is several times faster. A pause now and then lets Ctrl-C through. */
  async #checkLimitsAndYield(depth: number): Promise<void> {
    const { limits, signal } = this.options;
    enforceLimit(limits, 'entries', this.#entries++);
    enforceLimit(limits, 'path-depth', depth);
    if (Date.now() < this.#nextPause) return;
    await setImmediate();
    throwIfInterrupted(signal);
    this.#nextPause = Date.now() + BETWEEN_PAUSES_MS;
  }
}

/** `from` is a real path, and `to` does not exist yet. */
export function copyTree(from: string, to: string, options: CopyOptions): Promise<void> {
  return new Copier(toByteString(from), toByteString(to), options).copy('', options.filters, 0);
}
