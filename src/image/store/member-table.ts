import { toByteString, toText, type ByteString } from '../../base/bytes.js';
import type { TarHeader } from '../../formats/tar/entry.js';
import { cleanPath, splitPath } from '../../formats/tar/path.js';
import type { Member } from './store.js';

interface Slot {
  member?: Member;
  link?: ByteString;
  isDirectory: boolean;
  earlier?: Slot;
}

const MOST_LINKS = 64;

/** The names in an outer archive. Links are followed, and stay inside it. */
export class MemberTable {
  readonly #slots = new Map<ByteString, Slot>();

  /** `member` is the content of a file entry. */
  add({ name, type, linkTarget }: TarHeader, member?: Member): void {
    const path = cleanPath(name);
    const earlier = this.#slots.get(path);
    if (path === '' || (type === 'directory' && earlier?.isDirectory)) return;
    const target = type === 'hardlink' ? this.#slots.get(cleanPath(linkTarget)) : undefined;
    this.#slots.set(path, {
      member: member ?? target?.member,
      link:
        type === 'symlink'
          ? linkTarget
          : type === 'hardlink' && !target?.member
            ? `/${linkTarget}`
            : undefined,
      isDirectory: type === 'directory',
      earlier,
    });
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

  /** A loader that unpacks the archive would write such a member somewhere else, perhaps over another. */
  misplacedMember(): string | undefined {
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
