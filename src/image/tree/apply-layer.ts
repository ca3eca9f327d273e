// SPEC.md, "Applying a layer".
import { toText, type ByteString } from '../../base/bytes.js';
import { DscError } from '../../base/errors.js';
import { enforceLimit, type Limits } from '../../base/limits.js';
import { shorten } from '../../base/words.js';
import type { LayerEntry } from '../../formats/tar/entry.js';
import { cleanPath, splitPath } from '../../formats/tar/path.js';
import { attributesOf, IMPLICIT_DIRECTORY } from './attributes.js';
import { Directory, type Journal, type Node } from './directory.js';
import { HardLinks, type Place } from './hard-links.js';
import { followLinks, nodeAt, resolvePath } from './tree.js';
import { kindOf, OPAQUE, WHITEOUT } from './whiteouts.js';

/** What lasts from one layer to the next. */
export interface TreeState {
  root: Directory;
  hardLinks: HardLinks;
  /** Entries and implicit directories so far. */
  size: number;
  limits: Limits;
}

const lowerChild = (directory: Node, name: ByteString): Node | undefined =>
  directory.children ? directory.lowerChild(name) : undefined;
const currentChild = (directory: Node, name: ByteString): Node | undefined => directory.children?.get(name);

export function refuseEntry(path: ByteString, cause: string): DscError {
  return new DscError('damaged', `${shorten(toText(path), 200)} ${cause}`);
}

class Application {
  readonly #paths: ByteString[];
  /** Parent directories that were reached without a link. */
  #parents = new Map<ByteString, Directory>();
  /** AUFS keeps files aside for hard links to name. */
  readonly #aside = new Map<ByteString, Node>();
  #statedPaths: Set<ByteString> | undefined;

  constructor(
    private readonly state: TreeState,
    private readonly journal: Journal,
    private readonly entries: readonly LayerEntry[],
  ) {
    this.#paths = entries.map(({ name }) => cleanPath(name));
  }

  run(): void {
    this.#grow(this.entries.length);
    for (const path of this.#paths) if (kindOf(path) === 'whiteout') this.#whiteOut(path);
    this.entries.forEach((entry, at) => this.#apply(this.#paths[at]!, entry));
    this.state.hardLinks.settle(this.journal);
  }

  #apply(path: ByteString, entry: LayerEntry): void {
    const kind = kindOf(path);
    if (kind === 'entry') this.#put(path, entry);
    else if (kind === 'aufs' && entry.type === 'file')
      this.#aside.set(path, { attributes: attributesOf(entry) });
  }

  #grow(nodes: number): void {
    enforceLimit(this.state.limits, 'entries', (this.state.size += nodes));
  }

  /** Looks in the tree as the layers below left it, so that the order of whiteouts does not matter. */
  #lowerDirectory(path: ByteString): Directory | undefined {
    // A link that this layer replaces is not followed: the whiteout is about what replaces it.
    const follow = (link: ByteString): boolean => !(this.#statedPaths ??= new Set(this.#paths)).has(link);
    const names = followLinks<Node>(this.state.root, path, { child: lowerChild, follow });
    const node = names?.reduce<Node | undefined>((at, name) => at && lowerChild(at, name), this.state.root);
    return node?.children && node;
  }

  #whiteOut(path: ByteString): void {
    const [parent, marker] = splitPath(path);
    const name = marker.slice(WHITEOUT.length);
    if (name === '' || name === '.' || name === '..')
      throw refuseEntry(path, 'is a whiteout that names no file');
    const directory = this.#lowerDirectory(parent);
    if (!directory) return;
    for (const child of marker === OPAQUE ? [...directory.children.keys()] : [name])
      if (directory.children.has(child)) this.journal.set(directory, child, undefined);
  }

  /** The directory that `path` leads to, made if need be. */
  #parent(path: ByteString, entryPath: ByteString): Directory {
    const { root } = this.state;
    let direct = true;
    const follow = (): boolean => {
      direct = false;
      return true;
    };
    const names = followLinks<Node>(root, path, { child: currentChild, follow });
    if (!names) throw refuseEntry(entryPath, 'lies below a loop of symbolic links');
    let directory = root;
    for (const name of names) {
      const child = directory.children.get(name);
      directory = child?.children ? child : this.#implicit(directory, name);
    }
    if (direct) this.#parents.set(path, directory);
    return directory;
  }

  #implicit(parent: Directory, name: ByteString): Directory {
    this.#grow(1);
    return this.#newDirectory(parent, name);
  }

  #newDirectory(parent: Directory, name: ByteString): Directory {
    enforceLimit(this.state.limits, 'path-depth', parent.depth + 1);
    const directory = new Directory(IMPLICIT_DIRECTORY, this.journal.layer, parent, name);
    this.#replace(parent, name, directory);
    return directory;
  }

  #replace(parent: Directory, name: ByteString, node: Node): void {
    if (parent.children.get(name)?.children) this.#parents = new Map();
    this.journal.set(parent, name, node);
  }

  #put(path: ByteString, entry: LayerEntry): void {
    if (path === '') {
      if (entry.type === 'directory') return;
      throw refuseEntry(`"${entry.name}"`, 'names the root, but is not a directory');
    }
    const slash = path.lastIndexOf('/');
    const parentPath = slash < 0 ? '' : path.slice(0, slash);
    const name = path.slice(slash + 1);
    const direct = this.#parents.get(parentPath);
    const parent = direct ?? this.#parent(parentPath, path);
    if (entry.type === 'hardlink') return this.#link([parent, name], path, entry);
    const attributes = attributesOf(entry);
    if (entry.type !== 'directory')
      return this.#replace(parent, name, { attributes, onlyPath: direct && path });
    const old = parent.children.get(name);
    const directory = old?.children ? old : this.#newDirectory(parent, name);
    this.journal.touch(directory);
    directory.attributes = attributes;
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
      throw refuseEntry(
        path,
        `is a hard link to ${shorten(toText(target), 200)}, which is not a file in the image`,
      );
    hardLinks.add(file, directory && [directory, name], place, entry);
    file.onlyPath = undefined;
    this.#replace(...place, file);
  }
}

export function emptyTree(limits: Limits): TreeState {
  return { root: new Directory(IMPLICIT_DIRECTORY, -1), hardLinks: new HardLinks(), size: 0, limits };
}

/** Changes the tree in place, and leaves in `journal` what it was before. */
export function applyLayer(state: TreeState, journal: Journal, entries: readonly LayerEntry[]): void {
  new Application(state, journal, entries).run();
}
