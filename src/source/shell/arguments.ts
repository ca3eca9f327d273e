import { UNKNOWN } from './syntax.js';

export const isUnknown = (word: string): boolean => word.includes(UNKNOWN);

/** A program's arguments, parted into options and operands. */
export class Arguments {
  readonly operands: string[] = [];
  readonly #options = new Map<string, string[]>();

  /** `valued` are the options that take the next word. With `untilOperand`, all from the first operand on are operands. */
  constructor(words: readonly string[], valued: readonly string[], untilOperand = false) {
    for (let at = 0, ended = false; at < words.length; at++) {
      const word = words[at]!;
      if (ended || !/^-./s.test(word)) {
        this.operands.push(word);
        ended ||= untilOperand;
      } else if (word === '--') ended = true;
      else if (word.startsWith('--')) {
        const name = word.split('=', 1)[0]!;
        this.#add(name, name === word && valued.includes(name) ? words[++at] : word.slice(name.length + 1));
      } else {
        // `-qy`, `-rfile` and `-qr file`.
        for (let letter = 1; letter < word.length; letter++) {
          const name = `-${word[letter]}`;
          const takes = valued.includes(name);
          this.#add(name, takes ? word.slice(letter + 1) || words[++at] : '');
          if (takes) break;
        }
      }
    }
  }

  has(...names: string[]): boolean {
    return names.some((name) => this.#options.has(name));
  }

  values(...names: string[]): string[] {
    return names.flatMap((name) => this.#options.get(name) ?? []);
  }

  #add(name: string, value = ''): void {
    if (!this.#options.has(name)) this.#options.set(name, []);
    this.#options.get(name)!.push(value);
  }
}
