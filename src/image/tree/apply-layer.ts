// SPEC.md, "Applying a layer".
import { toText, type ByteString } from '../../base/bytes.js';
import { DscError } from '../../base/errors.js';
import { enforceLimit, type Limits } from '../../base/limits.js';
import { shorten } from '../../base/words.js';
import type { LayerEntry } from '../../formats/tar/entry.js';
import { cleanPath, escapesRoot, splitPath } from '../../formats/tar/path.js';
import type { Ambiguities, Ambiguity } from './ambiguity.js';
import { attributesOf, IMPLICIT_DIRECTORY, sameAttributes } from './attributes.js';
import { Directory, type Journal, type Node } from './directory.js';
import type { HardLinks, Place } from './hard-links.js';
import { followLinks, nodeAt, resolvePath } from './tree.js';

/** What lasts from one layer to the next. */
export interface TreeState {
  root: Directory;
  hardLinks: HardLinks;
  ambiguities: Ambiguities;
  /** Entries and implicit directories so far. */
  size: number;
  limits: Limits;
}

export const WHITEOUT = '.wh.';
const OPAQUE = '.wh..wh..opq';
const AUFS_METADATA = '.wh..wh.';

const lowerChild = (directory: Node, name: ByteString): Node | undefined =>
  directory.children ? directory.lowerChild(name) : undefined;
const currentChild = (directory: Node, name: ByteString): Node | undefined => directory.children?.get(name);

function refuse(path: ByteString, cause: string): DscError {
  return new DscError('damaged', `${shorten(toText(path), 200)} ${cause}`);
}

function kindOf(path: ByteString): 'entry' | 'whiteout' | 'aufs' {
  if (!path.includes(WHITEOUT)) return 'entry';
  if (path.startsWith(AUFS_METADATA) && path !== OPAQUE) return 'aufs';
  return splitPath(path)[1].startsWith(WHITEOUT) ? 'whiteout' : 'entry';
}

class Application {
  readonly #paths: ByteString[];
  /** Parent directories that were reached without a link. */
  #parents = new Map<ByteString, Directory>();
  readonly #whitedOut = new Set<Node>();
  /** The position of each directory's opaque marker among the entries. */
  readonly #opaqueAt = new Map<Directory, number>();
  /** AUFS keeps files aside for hard links to name. */
  readonly #aside = new Map<ByteString, Node>();
  #statedPaths: Set<ByteString> | undefined;
  #at = 0;

  constructor(
    private readonly state: TreeState,
    private readonly journal: Journal,
    private readonly entries: readonly LayerEntry[],
  ) {
    this.#paths = entries.map(({ name }) => cleanPath(name));
  }

  run(): void {
    const { state, journal } = this;
    const whiteoutParents = new Map<ByteString, ByteString>();
    this.#grow(this.entries.length);
    this.#paths.forEach((path, at) => {
      if (kindOf(path) !== 'whiteout') return;
      this.#whiteOut(path, at);
      whiteoutParents.set(splitPath(path)[0], path);
    });
    this.entries.forEach((entry, at) => this.#apply(entry, (this.#at = at)));
    state.hardLinks.settle(journal);
    for (const [parent, path] of whiteoutParents) {
      if (!nodeAt(state.root, resolvePath(state.root, parent) ?? parent)?.children)
        this.#warn('whiteout-without-parent', path);
    }
    for (const directory of journal.touched) {
      const unstated =
        directory.statedIn !== journal.layer && directory.parent?.children.get(directory.name) === directory;
      if (unstated && !sameAttributes(directory.attributes, IMPLICIT_DIRECTORY))
        this.#warn('unstated-parent', directory.path);
    }
  }

  #apply(entry: LayerEntry, at: number): void {
    const path = this.#paths[at]!;
    const kind = kindOf(path);
    if (path !== entry.name && escapesRoot(entry.name)) this.#warn('escaping-name', entry.name);
    if (kind === 'entry') this.#put(path, entry);
    else if (kind === 'aufs' && entry.type === 'file')
      this.#aside.set(path, { attributes: attributesOf(entry) });
  }

  #warn(kind: Ambiguity, path: ByteString): void {
    this.state.ambiguities.add(kind, this.journal.layer, path);
  }

  #grow(nodes: number): void {
    enforceLimit(this.state.limits, 'entries', (this.state.size += nodes));
  }

  /** Looks in the tree as the layers below left it, so that the order of whiteouts does not matter. */
  #lowerDirectory(path: ByteString): Directory | undefined {
    // A link that this layer replaces is not followed: the whiteout is about what replaces it.
    const follow = (link: ByteString): boolean => {
      const replaced = (this.#statedPaths ??= new Set(this.#paths)).has(link);
      if (!replaced) this.#warn('through-link', path);
      return !replaced;
    };
    const names = followLinks<Node>(this.state.root, path, { child: lowerChild, follow });
    const node = names?.reduce<Node | undefined>((at, name) => at && lowerChild(at, name), this.state.root);
    return node?.children && node;
  }

  #whiteOut(path: ByteString, at: number): void {
    const [parent, marker] = splitPath(path);
    const name = marker.slice(WHITEOUT.length);
    if (name === '' || name === '.' || name === '..') throw refuse(path, 'is a whiteout that names no file');
    const directory = this.#lowerDirectory(parent);
    if (!directory) return;
    if (marker === OPAQUE) {
      for (const child of [...directory.children.keys()]) this.journal.set(directory, child, undefined);
      this.#opaqueAt.set(directory, at);
    } else if (directory.children.has(name)) {
      this.#whitedOut.add(directory.children.get(name)!);
      this.journal.set(directory, name, undefined);
    }
  }

  /** The directory that `path` leads to, made if need be. */
  #parent(path: ByteString, entryPath: ByteString): Directory {
    const { root } = this.state;
    let direct = true;
    const follow = (link: ByteString, node: Node): boolean => {
      direct = false;
      if (this.#isLower(link, node)) this.#warn('through-link', entryPath);
      return true;
    };
    const names = followLinks<Node>(root, path, { child: currentChild, follow });
    if (!names) throw refuse(entryPath, 'lies below a loop of symbolic links');
    let directory = root;
    for (const name of names) {
      const child = directory.children.get(name);
      if (child && !child.children) this.#warn('through-file', entryPath);
      directory = child?.children ? child : this.#implicit(directory, name);
    }
    if (direct) this.#parents.set(path, directory);
    return directory;
  }

  /** Whether the node at a path without links is still that of a lower layer. */
  #isLower(path: ByteString, node: Node): boolean {
    const [parent, name] = splitPath(path);
    const directory = nodeAt(this.state.root, parent) as Directory;
    return directory.bornIn !== this.journal.layer && directory.lowerChild(name) === node;
  }

  #implicit(parent: Directory, name: ByteString): Directory {
    this.#grow(1);
    const directory = this.#newDirectory(parent, name);
    for (let above = this.#opaqueAt.size > 0 ? parent : undefined; above; above = above.parent) {
      if ((this.#opaqueAt.get(above) ?? -1) > this.#at) this.#warn('late-opaque', directory.path);
    }
    return directory;
  }

  #newDirectory(parent: Directory, name: ByteString): Directory {
    enforceLimit(this.state.limits, 'path-depth', parent.depth + 1);
    const directory = new Directory(IMPLICIT_DIRECTORY, this.journal.layer, parent, name);
    this.#replace(parent, name, directory);
    return directory;
  }

  #replace(parent: Directory, name: ByteString, node: Node): void {
    if (parent.children.get(name)?.children) this.#parents = new Map();
    const lower = this.#whitedOut.size > 0 ? parent.lowerChild(name) : undefined;
    if (lower && this.#whitedOut.delete(lower)) this.#warn('whiteout-and-entry', this.#paths[this.#at]!);
    this.journal.set(parent, name, node);
  }

  #put(path: ByteString, entry: LayerEntry): void {
    if (path === '') {
      if (entry.type === 'directory') return;
      throw refuse(`"${entry.name}"`, 'names the root, but is not a directory');
    }
    const slash = path.lastIndexOf('/');
    const parentPath = slash < 0 ? '' : path.slice(0, slash);
    const name = path.slice(slash + 1);
    const direct = this.#parents.get(parentPath);
    const parent = direct ?? this.#parent(parentPath, path);
    if (entry.type === 'hardlink') return this.#link([parent, name], path, entry);
    const attributes = attributesOf(entry);
    if (entry.typeflag === 'S') this.#warn('old-sparse', path);
    if (entry.type === 'char' && entry.deviceMajor === 0 && entry.deviceMinor === 0)
      this.#warn('zero-device', path);
    if (entry.xattrs.length > 0 && entry.xattrs.some(([key]) => /^(trusted|user)\.overlay\./.test(key)))
      this.#warn('overlay-xattr', path);
    if (entry.type !== 'directory')
      return this.#replace(parent, name, { attributes, onlyPath: direct && path });
    const old = parent.children.get(name);
    const directory = old?.children ? old : this.#newDirectory(parent, name);
    this.journal.touch(directory);
    directory.attributes = attributes;
    directory.statedIn = this.journal.layer;
    if (this.#parents.get(parentPath) === parent) this.#parents.set(path, directory);
  }

  #link(place: Place, path: ByteString, entry: LayerEntry): void {
    const { root, hardLinks } = this.state;
    const target = cleanPath(entry.linkTarget);
    const [parentPath, name] = splitPath(target);
    const found = this.#parents.get(parentPath) ?? nodeAt(root, resolvePath(root, parentPath) ?? parentPath);
    // The layer's own whiteout does not hide a file from its hard links.
    const directory = found?.children?.has(name) ? (found as Directory) : this.#lowerDirectory(parentPath);
    const file = this.#aside.get(target) ?? directory?.children.get(name) ?? directory?.lowerChild(name);
    if (!file || file.children)
      throw refuse(
        path,
        `is a hard link to ${shorten(toText(target), 200)}, which is not a file in the image`,
      );
    if (directory && directory.bornIn !== this.journal.layer && directory.lowerChild(name) === file)
      this.#warn('link-to-lower', path);
    if (hardLinks.add(file, directory && [directory, name], place, entry))
      this.#warn('link-attributes', path);
    file.onlyPath = undefined;
    this.#replace(...place, file);
  }
}

/** Changes the tree in place, and leaves in `journal` what it was before. */
export function applyLayer(state: TreeState, journal: Journal, entries: readonly LayerEntry[]): void {
  new Application(state, journal, entries).run();
}
