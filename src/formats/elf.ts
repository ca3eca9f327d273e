// Reads the sections and build IDs of an ELF file. Damaged tables give fewer results, never an error.
import { toText } from '../base/bytes.js';

export const ELF_MAGIC = '\x7fELF';

const [NOTE_SEGMENT, NOTE_SECTION, NO_BITS] = [4, 7, 8];
const BUILD_ID_NOTES = new Map([
  ['GNU\0', 3],
  ['Go\0\0', 4],
]);
// A real ID is a few hashes long. A longer note could hide anything.
const LONGEST_ID = 128;
const MOST_NOTES = 256;

interface Region {
  type: number;
  start: number;
  end: number;
  /** Of a section: where its name is in the table of names. */
  name: number;
}

export class Elf {
  readonly sections: Region[];
  readonly #segments: Region[];
  readonly #wide: boolean;

  constructor(private readonly bytes: Buffer) {
    const wide = (this.#wide = bytes[4] === 2);
    const word = wide ? 8 : 4;
    const counts = wide ? 54 : 42;
    this.#segments = this.#table(this.#address(24 + word), counts, [0, word, wide ? 32 : 16]);
    this.sections = this.#table(this.#address(24 + 2 * word), counts + 4, [4, 8 + 2 * word, 8 + 3 * word]);
  }

  /** 0 past the end of the file. */
  #number(at: number, size: number): number {
    if (at + size > this.bytes.length) return 0;
    return this.bytes[5] === 2 ? this.bytes.readUIntBE(at, size) : this.bytes.readUIntLE(at, size);
  }

  #address(at: number): number {
    if (!this.#wide) return this.#number(at, 4);
    const [first, second] = [this.#number(at, 4), this.#number(at + 4, 4)];
    return this.bytes[5] === 2 ? first * 2 ** 32 + second : second * 2 ** 32 + first;
  }

  #table(offset: number, counts: number, [type, start, size]: [number, number, number]): Region[] {
    const stride = this.#number(counts, 2);
    const length = Math.min(this.#number(counts + 2, 2), Math.floor(this.bytes.length / 32));
    return Array.from({ length }, (_, row) => {
      const at = offset + row * stride;
      const from = this.#address(at + start);
      return {
        type: this.#number(at + type, 4),
        start: from,
        end: from + this.#address(at + size),
        name: this.#number(at, 4),
      };
    });
  }

  sectionAt(offset: number): string | undefined {
    const section = this.sections.find(
      ({ type, start, end }) => type !== NO_BITS && start <= offset && offset < end,
    );
    const names = this.sections[this.#number(this.#wide ? 62 : 50, 2)];
    if (!section || !names) return undefined;
    const at = Math.min(names.start + section.name, this.bytes.length);
    return toText(this.bytes.toString('latin1', at, at + 64).split('\0')[0]!);
  }

  buildIds(): { owner: string; range: [number, number] }[] {
    const regions = [
      ...this.sections.filter(({ type }) => type === NOTE_SECTION),
      ...this.#segments.filter(({ type }) => type === NOTE_SEGMENT),
    ];
    const padded = (size: number): number => Math.ceil(size / 4) * 4;
    const ids = new Map<string, [number, number]>();
    let notes = 0;
    for (const { start, end } of regions) {
      for (let at = start; at + 12 <= Math.min(end, this.bytes.length) && notes++ < MOST_NOTES;) {
        const [nameSize, size, type] = [
          this.#number(at, 4),
          this.#number(at + 4, 4),
          this.#number(at + 8, 4),
        ];
        const owner = nameSize === 4 ? this.bytes.toString('latin1', at + 12, at + 16) : '';
        const content = at + 12 + padded(nameSize);
        const fits = size <= LONGEST_ID && content + size <= end;
        if (BUILD_ID_NOTES.get(owner) === type && fits && !ids.has(owner))
          ids.set(owner, [content, content + size]);
        at = content + padded(size);
      }
    }
    return [...ids].map(([owner, range]) => ({ owner, range }));
  }
}
