import { toByteString, toText, type ByteString } from '../../base/bytes.js';
import type { TarHeader } from '../../formats/tar/entry.js';
import { shorten } from '../../base/words.js';
import type { Irregularity } from '../fingerprint/parts.js';
import { ancestorsOf, cleanPath, escapesRoot, splitPath } from '../../formats/tar/path.js';
import type { Member } from './store.js';

interface Slot {
  member?: Member;
  link?: ByteString;
  isDirectory: boolean;
  earlier?: Slot;
}

const MOST_LINKS = 64;
const TOP_FILE = /^([^/]+\/)?(index|manifest)\.json$/;
/** Any number of `..`, and then only names. Such a target means the same whether links in it are followed or not. */
const PLAIN_TARGET = /^(\.\.?\/+)*(?!\/)(?!(.*\/)?\.\.(\/|$))/s;

const quoted = (path: ByteString): string => shorten(toText(path), 200);

function isPlainLink(path: ByteString, target: ByteString): boolean {
  return PLAIN_TARGET.test(target) && !escapesRoot(`./${splitPath(path)[0]}/${target}`);
}

/** The names in an outer archive. Links are followed, and stay inside it. */
export class MemberTable {
  /** Every file, also one whose name a later member takes. */
  readonly members: Member[] = [];
  readonly #slots = new Map<ByteString, Slot>();
  /** The first link that leads to different members in different runtimes. */
  #ambiguousLink: ByteString | undefined;
  readonly #unloadable = new Map<string, string>();

  /** `member` is the content of a file entry. */
  add({ name, type, linkTarget }: TarHeader, member?: Member): void {
    const path = cleanPath(name);
    const earlier = this.#slots.get(path);
    if (member) this.members.push(member);
    if (path === '' || (type === 'directory' && earlier?.isDirectory)) return;
    const shared = type === 'hardlink' ? this.#slots.get(cleanPath(linkTarget))?.member : undefined;
    const link = type === 'symlink' ? linkTarget : undefined;
    if (link === undefined ? type === 'hardlink' && !shared : !isPlainLink(path, link))
      this.#ambiguousLink ??= path;
    if (type === 'hardlink') this.#noteUnloadable('hard link', `${quoted(path)} is a hard link`);
    if (name.startsWith('/') || name.split('/').includes('..'))
      this.#noteUnloadable('name', `${quoted(name)} starts with / or contains ..`);
    this.#slots.set(path, { member: member ?? shared, link, isDirectory: type === 'directory', earlier });
  }

  find(name: string): Member | undefined {
    const duplicates = new Set<Member>();
    const member = this.#resolve(toByteString(name), duplicates, { left: MOST_LINKS });
    if (member) duplicates.delete(member);
    return member && duplicates.size > 0 ? { ...member, duplicates: [...duplicates] } : member;
  }

  list(folder = ''): string[] {
    const prefix = folder && `${toByteString(folder)}/`;
    const names = new Set<ByteString>();
    for (const path of this.#slots.keys()) {
      if (path.startsWith(prefix)) names.add(path.slice(prefix.length).split('/', 1)[0]!);
    }
    return [...names].sort().map(toText);
  }

  /** Why runtimes would find different files in the archive, if they would. */
  ambiguousMember(globalHeaders: ByteString[]): string | undefined {
    const misplaced = this.#misplacedMember();
    // Without a manifest it is some other archive, and the user is told that instead.
    if (misplaced || ![...this.#slots.keys()].some((path) => TOP_FILE.test(path))) return misplaced;
    if (this.#ambiguousLink !== undefined)
      return `${quoted(this.#ambiguousLink)} is a link that runtimes follow to different files`;
    const taken = new Set(
      globalHeaders.length > 0
        ? [...this.#slots.keys()].flatMap((path) => ['', ...ancestorsOf(path), path])
        : [],
    );
    const deleted = globalHeaders.map(cleanPath).find((path) => taken.has(path));
    return deleted === undefined
      ? undefined
      : `a global PAX header has the name /${quoted(deleted)}, so podman would delete that member`;
  }

  /** Docker's classic store unpacks the archive. containerd and podman follow one link to a file, and no more. */
  irregularities(): Irregularity[] {
    for (const [path, { link }] of this.#slots) {
      if (link === undefined) continue;
      const target = this.#slots.get(cleanPath(`${splitPath(path)[0]}/${link}`));
      if (TOP_FILE.test(path) || !target?.member)
        this.#noteUnloadable('symlink', `${quoted(path)} is a symbolic link`);
    }
    return [...this.#unloadable].map(([value, what]) => ({
      part: 'archive',
      value,
      detail: `in the archive, ${what}, so some runtimes cannot load it`,
    }));
  }

  #noteUnloadable(kind: string, what: string): void {
    if (!this.#unloadable.has(kind)) this.#unloadable.set(kind, what);
  }

  /** A loader that unpacks the archive would write such a member somewhere else, perhaps over another. */
  #misplacedMember(): string | undefined {
    const cleared = new Set<ByteString>(['']);
    for (const path of this.#slots.keys()) {
      for (let [parent] = splitPath(path); !cleared.has(parent); [parent] = splitPath(parent)) {
        const slot = this.#slots.get(parent);
        if (slot && (!slot.isDirectory || slot.earlier)) {
          return `${toText(path)} lies below ${toText(parent)}, which is not a directory, so runtimes would load the archive differently`;
        }
        cleared.add(parent);
      }
    }
    return undefined;
  }

  #resolve(name: ByteString, duplicates: Set<Member>, links: { left: number }): Member | undefined {
    const parts = cleanPath(name).split('/');
    let parent = '';
    for (const [at, part] of parts.entries()) {
      const slot = this.#slots.get(parent + part);
      const follow = ({ member, link }: Slot): Member | undefined => {
        if (link === undefined) return member;
        if (links.left-- <= 0) return undefined;
        return this.#resolve(
          [link.startsWith('/') ? '' : parent, link, ...parts.slice(at + 1)].join('/'),
          duplicates,
          links,
        );
      };
      if (slot && (slot.link !== undefined || at === parts.length - 1)) {
        for (let earlier = slot.earlier; earlier; earlier = earlier.earlier) {
          const duplicate = follow(earlier);
          if (duplicate) duplicates.add(duplicate);
        }
        return follow(slot);
      }
      parent += `${part}/`;
    }
    return undefined;
  }
}
