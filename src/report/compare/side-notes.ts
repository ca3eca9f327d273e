// The parts of a comparison that stand beside its differences, in a form that every format can show.
import { arrow } from '../../base/sides.js';
import { byteSize, count } from '../../base/words.js';
import type { Comparison, ImagePair, LayerPair, ManifestDifference } from '../../jobs/compare/types.js';
import { acceptNotes, ignoredNotes } from './noise-notes.js';
import type { SideNote } from './outline.js';

const MAX_MANIFESTS = 3;
const MAX_SIZE_LINES = 4;
const MAX_SIZE_NOTES = 3;

const shortDigest = (digest: string): string => digest.slice(0, 'sha256:'.length + 12);

const platformPrefix = ({ images }: Comparison, image: number | undefined): string =>
  images.length > 1 && image !== undefined ? ` for ${images[image]!.platform}` : '';

function manifestNote(result: Comparison, { document, image, a, b, reasons }: ManifestDifference): SideNote {
  return {
    title: `The ${document} digests${platformPrefix(result, image)} differ: ${arrow(shortDigest(a), shortDigest(b))}`,
    items: reasons.map(({ cause, detail, fix }) => ({ text: `[${cause}] ${detail}`, fix })),
  };
}

function manifestNotes(result: Comparison, all: boolean): SideNote[] {
  // Different images have different manifests, often with the time or the last step's ID in an annotation.
  const onlyFollowsImage = ({ reasons }: ManifestDifference): boolean =>
    reasons.some(({ cause }) => cause === 'image-id' || cause === 'manifests') &&
    reasons.every(({ cause }) => cause === 'image-id' || cause === 'manifests' || cause === 'annotations');
  const shown = result.manifests.filter((one) => all || result.holds || !onlyFollowsImage(one));
  return shown.slice(0, all ? Infinity : MAX_MANIFESTS).map((one) => manifestNote(result, one));
}

const signed = (bytes: number): string => (bytes < 0 ? '-' : '+') + byteSize(Math.abs(bytes));

/** `+1.0 kB stored, +900 B of files`. Empty if neither changed. */
function sizeChangeText({ sizeChange: { storedBytes, fileBytes } }: LayerPair | ImagePair): string {
  const parts = [
    storedBytes && `${signed(storedBytes)} stored`,
    fileBytes && `${signed(fileBytes)} of files`,
  ];
  return parts.filter(Boolean).join(', ');
}

function layerName({ a, b }: LayerPair): string {
  if (!a || !b) return `layer ${(a ?? b)!.number}, only in ${a ? 'A' : 'B'}`;
  return a.number === b.number ? `layer ${a.number}` : `layer ${a.number} of A, ${b.number} of B`;
}

function sizeNote(result: Comparison, pair: ImagePair, at: number, all: boolean): SideNote[] {
  const changed = pair.layers.filter(sizeChangeText);
  if (!pair.a || !pair.b || changed.length === 0) return [];
  const weight = ({ sizeChange }: LayerPair): number =>
    Math.abs(sizeChange.storedBytes) + Math.abs(sizeChange.fileBytes);
  const largest = new Set(
    changed.toSorted((one, two) => weight(two) - weight(one)).slice(0, all ? Infinity : MAX_SIZE_LINES),
  );
  const lines = changed
    .filter((layer) => largest.has(layer))
    .map((layer) => `${layerName(layer)}: ${sizeChangeText(layer)}`);
  if (largest.size < changed.length)
    lines.push(`and ${count(changed.length - largest.size, 'more layer')}; --all lists them`);
  const sizes = arrow(byteSize(pair.a.size), byteSize(pair.b.size));
  const title = `Size${platformPrefix(result, at)}: ${sizes} (${sizeChangeText(pair) || 'no change in total'})`;
  return [{ title, items: lines.map((text) => ({ text })) }];
}

export function sideNotes(result: Comparison, all: boolean): SideNote[] {
  const sizes = result.images.flatMap((pair, at) => sizeNote(result, pair, at, all));
  return [
    ...ignoredNotes(result, all),
    ...manifestNotes(result, all),
    ...sizes.slice(0, all ? Infinity : MAX_SIZE_NOTES),
    ...acceptNotes(result, all),
  ];
}
