// The kinds of odd entries: those that runtimes unpack differently, or that some of them refuse.
import { toText, type ByteString } from '../../base/bytes.js';
import { shorten } from '../../base/words.js';
import type { Place } from './parts.js';

const DESCRIPTIONS = {
  'whiteout-and-entry': 'is both whited out and written; dsc applies the whiteout first, while runtimes vary',
  'whiteout-twice': 'is whited out twice; dsc accepts that, while overlay storage fails',
  'whiteout-with-data':
    'is a whiteout that contains data; no container sees the data, but it is in the layer',
  'whiteout-as-parent': 'is a directory with the name of a whiteout; dsc keeps it, while runtimes vary',
  'late-opaque': 'comes before an opaque marker above it; dsc keeps it, while some runtimes delete it',
  'directory-again':
    'becomes a directory after another entry of the same layer; dsc replaces that entry, while runtimes keep parts of what was there',
  'below-file': 'lies below something that is not a directory; dsc replaces that, while some runtimes fail',
  'through-link': 'is reached through a link; dsc follows it, while runtimes vary',
  'link-to-lower':
    'is a hard link to a file of a lower layer, or to one that this layer replaces; dsc follows it, while overlay storage fails',
  'link-attributes':
    'is a hard link with other attributes than its file; dsc gives them to the file, while runtimes vary',
  'zero-device': 'is the character device 0:0; dsc keeps it, while overlay storage takes it for a whiteout',
  'overlay-xattr':
    'has an overlay xattr; dsc counts it like any other xattr, while overlay storage may obey it',
  'escaping-name': 'leads out of the root; dsc keeps it inside, as containerd does, while Docker refuses it',
  'old-sparse':
    'is a sparse file in the old GNU format; dsc expands it, while Docker and containerd refuse it',
  'aufs-link':
    'is a file that AUFS keeps for hard links; dsc leaves it out, while overlay storage unpacks it or fails',
  'global-header':
    'is the directory of a global PAX header; dsc ignores the header, while some runtimes create the directory',
} as const;

export type OddKind = keyof typeof DESCRIPTIONS;

export interface OddEntry {
  kind: OddKind;
  /** Counted from 0. */
  layer: number;
  path: ByteString;
  /** The paths at and below which runtimes may disagree because of it. The root is `''`. */
  scope: ByteString[];
}

/** `layer` is counted from 0. */
export function placeAt(layer: number, path: ByteString, description: string): Place {
  const text = shorten(toText(path), 200) || '/';
  return { layer: layer + 1, path: text, detail: `layer ${layer + 1}: ${text} ${description}` };
}

export const placeOf = ({ kind, layer, path }: OddEntry): Place => placeAt(layer, path, DESCRIPTIONS[kind]);
