import type { ByteString } from '../../base/bytes.js';
import type { Filter } from '../../base/glob/filter.js';
import { badSource } from '../text.js';
import type { Entry } from './disk.js';
import { followLinks, type Resolved } from '../../base/links.js';

/** The components of a path from a root that `..` cannot leave. */
export function componentsOf(path: ByteString): ByteString[] {
  const components: ByteString[] = [];
  for (const name of path.split('/')) {
    if (name === '..') components.pop();
    else if (name !== '' && name !== '.') components.push(name);
  }
  return components;
}

/** An entry of a directory tree as a build sees it: through ignore rules. */
export class View {
  constructor(
    readonly entry: Entry,
    /** The ignore file's comes first. An entry is there if none of them hides it. */
    readonly filters: readonly Filter[],
  ) {}

  get hidden(): boolean {
    return this.filters.some((filter) => filter.hidden);
  }

  /** Whether the build has it. A hidden directory is there if anything below it is. */
  get present(): boolean {
    return !this.hidden || this.children().some((child) => child.present);
  }

  /** The same entry, with more rules that start from it. */
  through(filters: readonly Filter[]): View {
    return new View(this.entry, [...this.filters, ...filters]);
  }

  child(name: ByteString): View | undefined {
    const entry = this.entry.disk.childrenOf(this.entry).get(name);
    return entry && this.#at(name, entry);
  }

  /** Hidden ones too, but none where no rule could bring anything back. */
  children(accept?: (name: ByteString) => boolean): View[] {
    if (this.entry.type !== 'directory' || this.filters.some((filter) => filter.closed)) return [];
    const views: View[] = [];
    for (const [name, entry] of this.entry.disk.childrenOf(this.entry)) {
      if (!accept || accept(name)) views.push(this.#at(name, entry));
    }
    return views;
  }

  /** Passes on all that the build has below this entry, and says whether there was any. Links are not followed. */
  walk(visit: (entry: Entry) => void): boolean {
    let any = false;
    for (const child of this.children()) {
      const { hidden, entry } = child;
      if (!hidden) visit(entry);
      const filled = entry.type === 'directory' && child.walk(visit);
      if (hidden && filled) visit(entry);
      any ||= !hidden || filled;
    }
    return any;
  }

  /** Follows a path, with this entry as the root. A hidden link leads nowhere. */
  resolve(components: readonly ByteString[]): Resolved<View> {
    const target = ({ entry, hidden }: View): ByteString | undefined =>
      hidden ? undefined : entry.disk.targetOf(entry);
    const resolved = followLinks<View>(this, components, {
      child: (parent, name) => parent.child(name),
      target,
    });
    if (!resolved) throw badSource('its symbolic links form a loop', 'Fix or remove the link.');
    return resolved;
  }

  #at(name: ByteString, entry: Entry): View {
    const { filters } = this;
    return new View(entry, filters.length === 0 ? filters : filters.map((filter) => filter.child(name)));
  }
}
