// Finds where a file only names another file that differs: by its checksum, its hashed name, or the ID in it.
import { hash } from 'node:crypto';
import type { ByteString } from '../../base/bytes.js';
import { both, SIDES, type Both, type Side } from '../../base/sides.js';
import { splitPath } from '../../formats/tar/path.js';
import { python } from '../../image/packages/python.js';
import { isText } from '../../noise/inspect/text.js';
import type { Contents } from './contents.js';
import type { FileDifference } from './files.js';
import { hashesIn } from './renames.js';

const ALGORITHMS_BY_SIZE = new Map([
  [16, 'md5'],
  [20, 'sha1'],
  [32, 'sha256'],
  [48, 'sha384'],
  [64, 'sha512'],
]);
const HEX_CHECKSUM = /(?<![0-9a-f])[0-9a-f]{32,128}(?![0-9a-f])/gi;
/** As in a wheel's RECORD, an `integrity` attribute or a jar's manifest. */
const BASE64_CHECKSUM = /(?<=(?:md5|sha\d{1,3})[-=:]|-Digest: )[\w+/-]{22,86}/gi;
const ID_FILE = /^\s*([\w-]{8,128})\s*$/;
export const MAX_ID_FILE_SIZE = 256;
const MAX_NAMES = 2000;
const MAX_TEXT_SIZE = 16 * 2 ** 20;
/** Compressed copies, source maps and signatures lie beside the file that they are made from. */
const DERIVED_ENDING = /\.(gz|br|zst|map|sig|asc)$/;

export interface Masked extends Both<Buffer> {
  /** The other files that it names. */
  named: FileDifference[];
}

/** Whether two texts differ only where one has a file's size in A, and the other has its size in B. */
function sameButForSizes({ a, b }: Both<string>, files: FileDifference[]): boolean {
  const sizes = new Set(files.map((file) => `${file.a?.size} ${file.b?.size}`));
  const [one, two] = [a.split(/(\d+)/), b.split(/(\d+)/)];
  return (
    one.length === two.length && one.every((part, at) => part === two[at] || sizes.has(`${part} ${two[at]}`))
  );
}

export class References {
  readonly #byPath: Map<ByteString, FileDifference>;
  readonly #numbers: Map<FileDifference, number>;
  readonly #byChecksum = new Map<string, Map<string, FileDifference>>();
  /** Hashes from file names, and IDs that fill a file. Each has its spelling in A, and the file that it is from. */
  readonly #names = both(() => new Map<string, { inA: string; file: FileDifference }>());
  readonly #anyName: Both<RegExp>;

  /** `files` are all that differ. Those that `contents` has not loaded are known by their SHA-256 only. */
  constructor(
    files: FileDifference[],
    private readonly contents: Contents,
  ) {
    this.#byPath = new Map(files.map((file) => [file.path, file]));
    const changed = files.filter(({ a, b }) => a && b && a.contentHash !== b.contentHash);
    this.#numbers = new Map(changed.map((file, at) => [file, at]));
    // A name belongs to the first file that has it, so the likeliest origins come first.
    for (const file of changed) this.#addId(file);
    for (const file of [...changed, ...files]) this.#addHashedName(file);
    this.#anyName = both((side) => new RegExp([...this.#names[side].keys()].join('|') || '(?!)', 'g'));
  }

  /** Both versions of a text, with what they name made equal. Undefined if they name no file that differs. */
  mask(file: FileDifference): Masked | undefined {
    const [a, b] = [this.contents.get(file.a), this.contents.get(file.b)];
    if (!a || !b || [a, b].some((bytes) => bytes.length > MAX_TEXT_SIZE || !isText(bytes))) return undefined;
    const found = new Set<FileDifference>();
    const texts = both((side) => this.#maskText({ a, b }[side].toString('latin1'), side, found));
    if (found.size === 0) return undefined;
    if (texts.a !== texts.b && sameButForSizes(texts, [...found])) texts.b = texts.a;
    found.delete(file);
    return { ...both((side) => Buffer.from(texts[side], 'latin1')), named: [...found] };
  }

  /** The other file that gave a renamed file its name. */
  namer(file: FileDifference): FileDifference | undefined {
    const origins = file.pathInB ? hashesIn(file.path).map((name) => this.#names.a.get(name)?.file) : [];
    return origins.find((origin) => origin && origin !== file);
  }

  /** The differing file that this one is made from, if its name says so. */
  original({ path }: FileDifference): FileDifference | undefined {
    const source = splitPath(path)[0].endsWith('__pycache__') && python.goesWith!(path);
    const from = source || path.replace(DERIVED_ENDING, '');
    return from === path ? undefined : this.#byPath.get(from);
  }

  #addName(a: string, b: string, file: FileDifference): void {
    if (a === b || this.#names.a.has(a) || this.#names.a.size >= MAX_NAMES) return;
    for (const side of SIDES) this.#names[side].set({ a, b }[side], { inA: a, file });
  }

  #addId(file: FileDifference): void {
    const { a, b } = both((side) => {
      const bytes = file[side]!.size <= MAX_ID_FILE_SIZE ? this.contents.get(file[side]) : undefined;
      return ID_FILE.exec(bytes?.toString('latin1') ?? '')?.[1];
    });
    if (a && b) this.#addName(a, b, file);
  }

  #addHashedName(file: FileDifference): void {
    if (!file.pathInB) return;
    const inB = hashesIn(file.pathInB);
    hashesIn(file.path).forEach((name, at) => this.#addName(name, inB[at]!, file));
  }

  #maskText(text: string, side: Side, found: Set<FileDifference>): string {
    const maskChecksum = (encoding: 'hex' | 'base64') => (checksum: string) => {
      const file = this.#withChecksum(Buffer.from(checksum, encoding), side);
      if (file) found.add(file);
      return file ? `<checksum ${this.#numbers.get(file)}>` : checksum;
    };
    const maskName = (name: string): string => {
      const { inA, file } = this.#names[side].get(name)!;
      found.add(file);
      return inA;
    };
    return text
      .replace(BASE64_CHECKSUM, maskChecksum('base64'))
      .replace(HEX_CHECKSUM, maskChecksum('hex'))
      .replace(this.#anyName[side], maskName);
  }

  #withChecksum(checksum: Buffer, side: Side): FileDifference | undefined {
    const algorithm = ALGORITHMS_BY_SIZE.get(checksum.length);
    if (!algorithm) return undefined;
    const key = `${side} ${algorithm}`;
    if (!this.#byChecksum.has(key)) this.#byChecksum.set(key, this.#hashAll(side, algorithm));
    return this.#byChecksum.get(key)!.get(checksum.toString('hex'));
  }

  /** Of several files with the same content, the first stands for all. */
  #hashAll(side: Side, algorithm: string): Map<string, FileDifference> {
    const byContent = new Map(
      [...this.#numbers.keys()].reverse().map((file) => [file[side]!.contentHash, file]),
    );
    if (algorithm === 'sha256') return byContent;
    return new Map(
      [...byContent.values()].flatMap((file) => {
        const bytes = this.contents.get(file[side]);
        return bytes ? [[hash(algorithm, bytes, 'hex'), file]] : [];
      }),
    );
  }
}
