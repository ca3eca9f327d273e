// The `entries` part. dsc does not predict what each runtime makes of an odd entry. It requires instead that
// both images have the same entries there, in the same order.
import type { ByteString } from '../../base/bytes.js';
import { FieldHash } from '../../base/hash.js';
import type { LayerEntry } from '../../formats/tar/entry.js';
import { ancestorsOf, cleanPath } from '../../formats/tar/path.js';
import { addNode, attributesOf, xattrsOf } from '../tree/attributes.js';
import { PathExcluder } from '../tree/exclusions.js';
import { kindOf, removedBy } from '../tree/whiteouts.js';
import { placeOf } from './odd-entries.js';
import { partHash, type Part } from './parts.js';
import type { Survey } from './survey.js';
import type { LayersView } from './view.js';

class Scope {
  readonly #paths: Set<ByteString>;
  readonly #above: Set<ByteString>;

  constructor(paths: ByteString[]) {
    this.#paths = new Set(paths);
    this.#above = new Set(['', ...paths.flatMap(ancestorsOf)]);
  }

  /** Whether an entry is in the scope, or removes or replaces a directory above it. */
  isTouchedBy(path: ByteString, { type }: LayerEntry): boolean {
    const removed = removedBy(path);
    if (removed === undefined) return this.#contains(path) || (type !== 'directory' && this.#above.has(path));
    return this.#contains(removed) || this.#above.has(removed);
  }

  #contains(path: ByteString): boolean {
    return ['', ...ancestorsOf(path), path].some((one) => this.#paths.has(one));
  }
}

type IsIgnored = (path: ByteString) => boolean;

/** Undefined for an entry that does not count. Links always count, since they reach beyond their own path. */
function hashEntry(
  path: ByteString,
  entry: LayerEntry,
  view: LayersView,
  excluder: PathExcluder,
): string | undefined {
  const removed = removedBy(path);
  const start = (): FieldHash => new FieldHash('entry').add(path);
  if (removed !== undefined) {
    if (excluder.excludes(removed) || view.isLeftoverPath?.(removed)) return undefined;
    return start()
      .add('whiteout', entry.size > 0 ? entry.contentHash : '')
      .hex();
  }
  if (entry.type === 'hardlink') {
    const { linkTarget, mode, uid, gid } = entry;
    const xattrs = xattrsOf(entry);
    return start()
      .add('hardlink', cleanPath(linkTarget), mode, uid, gid, xattrs.length, ...xattrs.flat())
      .hex();
  }
  if (path === '' || (entry.type !== 'symlink' && excluder.excludes(path))) return undefined;
  // The tree has not checked the type of an entry that it leaves out.
  if (kindOf(path) === 'aufs' && entry.type === 'other') return start().add('other').hex();
  const node = view.withoutNoise ? view.withoutNoise(path, attributesOf(entry)) : attributesOf(entry);
  if (!node) return undefined;
  const hash = start();
  addNode(hash, node);
  return hash.hex();
}

export function entriesPart(survey: Survey, view: LayersView): Part | undefined {
  const excluder = new PathExcluder(view.exclude);
  const isIgnored: IsIgnored = (path) => excluder.excludes(path) || Boolean(view.isLeftoverPath?.(path));
  const odd = survey.odd
    .map((one) => ({ ...one, scope: one.scope.filter((path) => !isIgnored(path)) }))
    .filter(({ scope }) => scope.length > 0);
  if (odd.length === 0) return undefined;
  const marks = new Set(odd.flatMap(({ kind, scope }) => scope.map((path) => `${kind} ${path}`)));
  const hash = partHash('entries').add(marks.size);
  for (const mark of [...marks].sort()) hash.addText(mark);
  const scope = new Scope(odd.flatMap((one) => one.scope));
  for (const entries of view.layers) {
    const hashes = entries.flatMap((entry) => {
      const path = cleanPath(entry.name);
      return (scope.isTouchedBy(path, entry) && hashEntry(path, entry, view, excluder)) || [];
    });
    if (hashes.length > 0) hash.add(hashes.length);
    for (const one of hashes) hash.addText(one);
  }
  return { hash: hash.hex(), places: odd.map(placeOf) };
}
