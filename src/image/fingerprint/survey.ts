// Finds the places in an image's layers where runtimes disagree. It looks only at the names of the entries and
// follows no link, because overlay storage unpacks each layer into an empty directory.
import type { ByteString } from '../../base/bytes.js';
import { enforceLimit, type Limits } from '../../base/limits.js';
import type { LayerEntry } from '../../formats/tar/entry.js';
import type { TarExtras } from '../../formats/tar/parser.js';
import { ancestorsOf, cleanPath, escapesRoot, parentOf, splitPath } from '../../formats/tar/path.js';
import { refuseEntry } from '../tree/apply-layer.js';
import { attributesOf, IMPLICIT_DIRECTORY } from '../tree/attributes.js';
import type { Attributes } from '../tree/node.js';
import { isOpaqueMarker, kindOf, removedBy, WHITEOUT } from '../tree/whiteouts.js';
import { changesItsFile, leavesTraces, overlayXattrScope } from './entry-checks.js';
import type { OddEntry, OddKind } from './odd-entries.js';
import type { Irregularity } from './parts.js';
import { tarIrregularities } from './tar-format.js';
import { WrittenPaths } from './written-paths.js';

/** A directory that a layer writes into before it has an entry for it. */
export interface UnstatedDirectory {
  layer: number;
  /** The index of the first entry below it. */
  before: number;
  path: ByteString;
  /** What containerd gives it. Docker and podman give it `IMPLICIT_DIRECTORY`. */
  inherited: Attributes;
  /** Whether a lower layer has a link there. */
  isLink: boolean;
  /** Whether the first entry below it is a whiteout, for which dsc creates no directory. */
  forWhiteout: boolean;
}

const SETGID = 0o2000;
const EVERYTHING = [''];
const AUFS_LINKS = /^\.wh\.\.wh\.plnk\/[^/]+$/;
/** The file of a hard link that leads out of its layer. It may be a symbolic link, so it is taken for one. */
const UNKNOWN_FILE: Attributes = { ...IMPLICIT_DIRECTORY, type: 'symlink' };

/** What the entries of the current layer have done so far. */
class LayerState {
  readonly whitedOut = new Set<ByteString>();
  /** The index of each directory's last opaque marker. */
  readonly opaqueAt = new Map<ByteString, number>();
  /** The names and the targets of all hard links. */
  readonly linked: ByteString[] = [];
  readonly oddLinks: [OddKind, ByteString][] = [];
  /** A directory of this layer. It saves a look-up for the entries that follow each other in it. */
  lastParent: ByteString = '';
  /** Once this is set, an entry may lie below something that is no longer a directory. */
  replacedDirectory = false;
  throughLink: ByteString | undefined;
  /** The paths that are no nodes of the tree: the root, whiteouts and AUFS names. */
  readonly otherPaths = new Set<ByteString>();
  /** False as long as no two entries can have the same name. */
  mayRepeat = false;
}

/** Takes the layers of one image in turn, after each has been applied to the tree without an error. */
export class Survey {
  readonly unstated: UnstatedDirectory[] = [];
  readonly odd: OddEntry[] = [];
  readonly irregularities: Irregularity[] = [];
  /** The layers above the first that have an opaque marker in the root. */
  readonly opaqueRoots: number[] = [];
  readonly rootEntries: { layer: number; entry: LayerEntry }[] = [];

  /** The last entry, or unstated directory, at each path. */
  #written = new WrittenPaths();
  /** The first entry that was written through a link of a lower layer. It may have landed anywhere. */
  #throughLink: { layer: number; path: ByteString } | undefined;
  #layer = -1;
  #own = new LayerState();

  constructor(private readonly limits: Limits) {}

  add(entries: readonly LayerEntry[], extras: TarExtras): void {
    if (extras.afterEnd === 'entries')
      throw refuseEntry('its end marker', 'has more entries after it, which no runtime unpacks');
    const firstUnstated = this.unstated.length;
    this.#layer++;
    this.#own = new LayerState();
    this.#written.reserve(entries.length);
    for (let at = 0; at < entries.length; at++) this.#entry(entries[at]!, at);
    this.#checkOrder(this.unstated.slice(firstUnstated));
    this.#checkHardLinks();
    for (const one of tarIrregularities(this.#layer, entries, extras, this.#own.mayRepeat))
      this.irregularities.push(one);
    for (const name of new Set(extras.globalHeaders)) this.#globalHeader(cleanPath(name));
  }

  finish(): this {
    // Runtimes that disagree on a link also disagree on where a write through it lands.
    if (this.#throughLink && this.odd.length > 0)
      this.odd.push({ kind: 'through-link', ...this.#throughLink, scope: EVERYTHING });
    this.#written = new WrittenPaths();
    return this;
  }

  #note(kind: OddKind, path: ByteString, scope = [path]): void {
    this.odd.push({ kind, layer: this.#layer, path, scope });
  }

  #inThisLayer(path: ByteString): Attributes | undefined {
    return this.#written.get(path, this.#layer);
  }

  #entry(entry: LayerEntry, at: number): void {
    const path = cleanPath(entry.name);
    const kind = kindOf(path);
    if (path !== entry.name && escapesRoot(entry.name)) this.#note('escaping-name', path);
    if (path === '' || kind !== 'entry') {
      this.#own.mayRepeat ||= this.#own.otherPaths.has(path);
      this.#own.otherPaths.add(path);
    }
    if (path === '') return void this.rootEntries.push({ layer: this.#layer, entry });
    if (kind === 'aufs' && path.includes('/')) return this.#belowAufs(path);
    this.#parents(path, at);
    if (kind === 'entry') this.#put(path, entry);
    else this.#whiteout(path, entry, at);
  }

  #belowAufs(path: ByteString): void {
    if (!AUFS_LINKS.test(path))
      throw refuseEntry(path, 'lies below an AUFS name, which only some runtimes unpack');
    this.#note('aufs-link', path, [splitPath(path)[0]]);
  }

  #parents(path: ByteString, at: number): void {
    const parent = parentOf(path);
    if (parent === this.#own.lastParent) return;
    const known = !this.#own.replacedDirectory && this.#inThisLayer(parent)?.type === 'directory';
    const ancestors = known ? [] : ancestorsOf(path);
    enforceLimit(this.limits, 'path-depth', ancestors.length);
    const stated = this.#own.replacedDirectory
      ? -1
      : ancestors.findLastIndex((one) => this.#inThisLayer(one));
    for (const directory of ancestors.slice(Math.max(stated, 0))) {
      const own = this.#inThisLayer(directory);
      if (!own) this.#unstatedDirectory(directory, path, at);
      else if (own.type !== 'directory') return this.#belowOwnEntry(directory, own, path);
    }
    this.#own.lastParent = parent;
  }

  #belowOwnEntry(parent: ByteString, { type }: Attributes, path: ByteString): void {
    if (type !== 'symlink') return this.#note('below-file', path, [parent]);
    const removed = removedBy(path);
    // Some builders white out the old children of a directory that became a link.
    if (removed !== undefined && (isOpaqueMarker(path) || !this.#written.get(removed)))
      throw refuseEntry(
        path,
        'is a whiteout below a link of its own layer, so runtimes delete different files',
      );
    this.#note('through-link', path, EVERYTHING);
  }

  #unstatedDirectory(path: ByteString, entryPath: ByteString, at: number): void {
    enforceLimit(this.limits, 'entries', this.unstated.length);
    const lower = this.#written.get(path);
    const isLink = lower?.type === 'symlink';
    if (isLink) this.#throughLink ??= { layer: this.#layer, path: entryPath };
    else if (lower && lower.type !== 'directory') this.#note('below-file', entryPath, [path]);
    if (this.#throughLink) this.#own.throughLink ??= entryPath;
    if (this.#own.whitedOut.has(path)) this.#note('whiteout-and-entry', path);
    const inherited = lower?.type === 'directory' ? lower : this.#newDirectory(path);
    this.#written.set(path, this.#layer, inherited);
    if (splitPath(path)[1].startsWith(WHITEOUT)) this.#note('whiteout-as-parent', path);
    else
      this.unstated.push({
        layer: this.#layer,
        before: at,
        path,
        inherited,
        isLink,
        forWhiteout: kindOf(entryPath) !== 'entry',
      });
  }

  /** The kernel passes on the group of a setgid directory. */
  #newDirectory(path: ByteString): Attributes {
    const { mode = 0, gid = 0 } = this.#inThisLayer(splitPath(path)[0]) ?? {};
    return mode & SETGID
      ? { ...IMPLICIT_DIRECTORY, mode: IMPLICIT_DIRECTORY.mode | SETGID, gid }
      : IMPLICIT_DIRECTORY;
  }

  #whiteout(path: ByteString, entry: LayerEntry, at: number): void {
    const { whitedOut, opaqueAt } = this.#own;
    const removed = removedBy(path)!;
    if (entry.size > 0) this.#note('whiteout-with-data', path, [removed]);
    if (isOpaqueMarker(path)) {
      opaqueAt.set(removed, at);
      if (removed === '' && this.#layer > 0) this.opaqueRoots.push(this.#layer);
      return;
    }
    if (this.#inThisLayer(removed)) this.#note('whiteout-and-entry', removed);
    if (whitedOut.has(removed)) this.#note('whiteout-twice', removed);
    whitedOut.add(removed);
  }

  #put(path: ByteString, entry: LayerEntry): void {
    const earlier = this.#inThisLayer(path);
    if (earlier) this.#own.mayRepeat = true;
    if (entry.type === 'directory') {
      if (this.#own.whitedOut.has(path)) this.#note('whiteout-and-entry', path);
      if (earlier && leavesTraces(earlier, entry)) this.#note('directory-again', path);
    } else if (earlier?.type === 'directory') {
      this.#own.replacedDirectory = true;
      this.#own.lastParent = '';
    }
    if (entry.typeflag === 'S') this.#note('old-sparse', path);
    if (entry.type === 'char' && entry.deviceMajor === 0 && entry.deviceMinor === 0)
      this.#note('zero-device', path);
    const scope = entry.xattrs.length > 0 ? overlayXattrScope(path, entry) : undefined;
    if (scope !== undefined) this.#note('overlay-xattr', path, [scope]);
    const node = entry.type === 'hardlink' ? this.#hardLink(path, entry) : attributesOf(entry);
    this.#written.set(path, this.#layer, node);
  }

  /** Returns the file that the link names. */
  #hardLink(path: ByteString, entry: LayerEntry): Attributes {
    const target = cleanPath(entry.linkTarget);
    const isReachable = (): boolean =>
      ancestorsOf(target).every((one) => this.#inThisLayer(one)?.type === 'directory');
    const file =
      target !== path && (!this.#own.replacedDirectory || isReachable()) && this.#inThisLayer(target);
    this.#own.linked.push(path, target);
    if (escapesRoot(entry.linkTarget)) this.#note('escaping-name', path);
    if (!file || file.type === 'directory' || file === UNKNOWN_FILE) {
      this.#own.oddLinks.push(['link-to-lower', path]);
      return UNKNOWN_FILE;
    }
    if (changesItsFile(entry, file)) this.#own.oddLinks.push(['link-attributes', path]);
    return file;
  }

  /** What one link does to a file shows under all its names. */
  #checkHardLinks(): void {
    const { oddLinks, linked } = this.#own;
    oddLinks.forEach(([kind, path], at) => this.#note(kind, path, at === 0 ? linked : [path]));
  }

  /** Runtimes that unpack in place apply a whiteout where it stands, and dsc applies it first. */
  #checkOrder(unstated: UnstatedDirectory[]): void {
    const { opaqueAt, whitedOut, throughLink } = this.#own;
    if (throughLink !== undefined && opaqueAt.size + whitedOut.size > 0)
      this.#note('through-link', throughLink, EVERYTHING);
    for (const { path, before } of opaqueAt.size > 0 ? unstated : []) {
      if (['', ...ancestorsOf(path)].some((above) => (opaqueAt.get(above) ?? -1) > before))
        this.#note('late-opaque', path);
    }
  }

  #globalHeader(path: ByteString): void {
    if (path === '' || kindOf(path) !== 'entry' || this.#written.get(path))
      throw refuseEntry(
        path || '/',
        'is the name of a global PAX header, so some runtimes delete a file for it',
      );
    if (path.includes('/')) this.#note('global-header', splitPath(path)[0], ancestorsOf(path).slice(0, 1));
  }
}
