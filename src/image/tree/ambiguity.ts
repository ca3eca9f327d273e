import { toText, type ByteString } from '../../base/bytes.js';
import { count, shorten } from '../../base/words.js';

/** The ways in which runtimes differ on a layer, and dsc's reading of each (SPEC.md, "Applying a layer"). */
const READINGS = {
  'through-link':
    'is written through a link of a lower layer; dsc follows it, while overlay storage hides the link',
  'through-file': 'lies below something that is not a directory; dsc replaces that, while some runtimes fail',
  'unstated-parent':
    'is written into but has no entry; dsc keeps its attributes, while Docker on overlay makes it 0755 root',
  'whiteout-and-entry': 'is both whited out and written; dsc applies the whiteout first, while runtimes vary',
  'whiteout-without-parent':
    'is whited out in a directory that does not exist; dsc creates none, while Docker does',
  'late-opaque': 'comes before an opaque marker above it; dsc keeps it, while some runtimes delete it',
  'link-to-lower': 'is a hard link to a file of a lower layer; dsc follows it, while overlay storage fails',
  'link-attributes':
    'is a hard link with other attributes than its file; dsc gives them to the file, as Docker does and umoci does not',
  'zero-device': 'is the character device 0:0; dsc keeps it, while overlay storage takes it for a whiteout',
  'overlay-xattr': 'has an overlay xattr; dsc counts it as any other, while overlay storage may obey it',
  'escaping-name': 'leads out of the root; dsc keeps it inside, as containerd does, while Docker refuses it',
  'old-sparse':
    'is a sparse file in the old GNU format; dsc expands it, while Docker and containerd refuse it',
} as const;

export type Ambiguity = keyof typeof READINGS;

/** Collects one warning for each kind of ambiguity, with its first case. */
export class Ambiguities {
  readonly #found = new Map<Ambiguity, { first: string; cases: number }>();

  add(kind: Ambiguity, layer: number, path: ByteString): void {
    const known = this.#found.get(kind);
    if (known) known.cases++;
    else this.#found.set(kind, { first: `layer ${layer + 1}: ${shorten(toText(path), 200)}`, cases: 1 });
  }

  get warnings(): string[] {
    return [...this.#found].map(([kind, { first, cases }]) => {
      const more = cases > 1 ? ` (and ${count(cases - 1, 'more case')})` : '';
      return `runtimes disagree on ${first} ${READINGS[kind]}${more}`;
    });
  }
}
