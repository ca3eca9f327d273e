// This folder reads a build context. This file selects the files that one instruction takes from it.
import { toText, type ByteString } from '../../base/bytes.js';
import { DscError } from '../../base/errors.js';
import { shorten } from '../../base/words.js';
import { Filter } from '../../base/glob/filter.js';
import { literalPattern, type Dialect } from '../../base/glob/rule.js';
import type { LocalContext, Read } from '../plan/types.js';
import { badSource, bytesOf, cut } from '../text.js';
import type { Disks, Entry } from './disk.js';
import { parseRule, readIgnoreFile, type IgnoreFile, type IgnoreSearch } from './ignore-file.js';
import type { Resolved } from '../../base/links.js';
import { componentsOf, View } from './view.js';
import { hasWildcards, matchWildcards } from './wildcards.js';

/** One file or directory that a source names. */
export interface Match {
  /** Its last component as the source found it, which may be that of a link. */
  name: ByteString;
  /** With links followed. */
  entry: Entry;
  /** Of a directory: what is taken from it. */
  below: Entry[];
}

export interface Selection {
  read: Read;
  matches: Match[];
  /** The links that were followed to the matches. */
  links: Entry[];
}

export interface SelectorOptions {
  disks: Disks;
  dialect: Dialect;
  /** For the build context's ignore file. */
  search: IgnoreSearch;
  /** From `--ignore-path`: clean, and from the build context. */
  leftOut: ByteString[];
  /** False to take what `--exclude` would leave. */
  excludes: boolean;
  /** On Windows a backslash separates directories. */
  windows: boolean;
  /** Told of each entry as it is found. */
  onEntry?: (entry: Entry) => void;
}

export function* entriesOf({ matches, links }: Selection): Generator<Entry> {
  yield* links;
  for (const { entry, below } of matches) {
    if (entry.path !== '') yield entry;
    yield* below;
  }
}

/** Works out what one builder reads for a source. */
export class Selector {
  readonly #ignoreFiles = new Map<string, IgnoreFile & { filter: Filter }>();
  readonly #leftOut = new Map<string, Filter | undefined>();

  constructor(private readonly options: SelectorOptions) {}

  /** The one that applies to a read. buildah filters only what it copies from the build context. */
  ignoreFileFor({
    context,
    how,
  }: Pick<Read, 'context' | 'how'>): (IgnoreFile & { filter: Filter }) | undefined {
    const { dialect, search, disks } = this.options;
    if (how === 'extra' || (dialect === 'buildah' && (context.name !== '' || how === 'mount')))
      return undefined;
    if (!this.#ignoreFiles.has(context.name)) {
      const file = readIgnoreFile(
        context.name === '' ? search : { directory: context.path },
        dialect,
        disks.limits,
      );
      this.#ignoreFiles.set(context.name, { ...file, filter: Filter.of(file.rules, dialect) });
    }
    return this.#ignoreFiles.get(context.name);
  }

  ignoreFilesUsed(): IgnoreFile[] {
    return [...this.#ignoreFiles.values()];
  }

  select(read: Read): Selection {
    const selection: Selection = { read, matches: [], links: [] };
    const written = read.how === 'all' ? '' : bytesOf(read.path.text);
    const path = this.options.windows ? written.replaceAll('\\', '/') : written;
    const excluded = this.options.excludes ? read.exclude.flatMap((text) => parseRule(text, 'buildkit')) : [];
    const filters = excluded.length > 0 ? [Filter.of(excluded, 'buildkit')] : [];
    if (read.how === 'parents') this.#takeWithParents(selection, path, filters);
    else this.#take(selection, componentsOf(path), filters);
    return selection;
  }

  /** What `--ignore-path` hides. The folder of an extra path outside the build context is named by its path. */
  #leftOutOf({ name }: LocalContext): Filter | undefined {
    if (!this.#leftOut.has(name)) {
      const prefix = name && `${bytesOf(name)}/`;
      const below = /^(\.\.|\/|$)/.test(name)
        ? this.options.leftOut.filter((path) => path.startsWith(prefix))
        : [];
      const rules = below.map((path) => ({
        pattern: literalPattern(path.slice(prefix.length)),
        negated: false,
      }));
      this.#leftOut.set(name, rules.length > 0 ? Filter.of(rules, 'buildkit') : undefined);
    }
    return this.#leftOut.get(name);
  }

  #rootOf(read: Read): View {
    const file = this.ignoreFileFor(read);
    const filters = file?.rules.length ? [file.filter] : [];
    const leftOut = this.#leftOutOf(read.context);
    if (leftOut) filters.push(leftOut);
    return new View(this.options.disks.at(read.context).root, filters);
  }

  #resolve(selection: Selection, components: ByteString[]): Resolved<View> {
    let resolved;
    try {
      resolved = this.#rootOf(selection.read).resolve(components);
    } catch (error) {
      const isLoop = error instanceof DscError && error.code === 'bad-source';
      throw isLoop ? error.at(toText(components.join('/'))) : error;
    }
    for (const { entry } of resolved.links) this.#add(selection.links, entry);
    return resolved;
  }

  #take(selection: Selection, components: ByteString[], filters: Filter[]): void {
    const { how } = selection.read;
    const resolve = (path: ByteString[]): Resolved<View> => this.#resolve(selection, path);
    const add = (name: ByteString, view: View): void => {
      const below: Entry[] = [];
      this.options.onEntry?.(view.entry);
      view.through(filters).walk((entry) => this.#add(below, entry));
      selection.matches.push({ name, entry: view.entry, below });
    };
    if ((how === 'copy' || how === 'parents') && components.some(hasWildcards)) {
      const views = matchWildcards(components, this.options.dialect === 'buildah', resolve);
      for (const view of views.sort((a, b) => (a.entry.path < b.entry.path ? -1 : 1))) {
        const { path, type } = view.entry;
        const target = type === 'symlink' ? this.#existing(selection, path.split('/')) : view;
        if (target) add(path.slice(path.lastIndexOf('/') + 1), target);
      }
    } else {
      const view = this.#existing(selection, components);
      if (view) add(components.at(-1) ?? '', view);
    }
  }

  /** `COPY --parents base/./pattern` copies `base` as far as the pattern, read as an ignore rule, matches. */
  #takeWithParents(selection: Selection, path: ByteString, filters: Filter[]): void {
    const [before, after] = cut(path, '/./');
    const base = componentsOf(after === undefined ? '' : before);
    const wanted = componentsOf(after ?? before);
    const rules = [
      { pattern: '**', negated: false },
      { pattern: wanted.join('/') || '**', negated: true },
    ];
    this.#take(selection, base, [...filters, Filter.of(rules, 'buildkit')]);
    if ([...base, ...wanted].some(hasWildcards)) return;
    const behindLinks: Selection = { ...selection, matches: [], links: [] };
    this.#existing(behindLinks, [...base, ...wanted]);
    if (behindLinks.links.length === 0) return;
    // Releases differ in whether they follow a link here, so what it leads to counts as well.
    this.#take(behindLinks, [...base, ...wanted], []);
    selection.links = [...selection.links, ...entriesOf(behindLinks)];
  }

  /** What a path without wildcards names. It must be there, unless `--ignore-path` leaves it out. */
  #existing(selection: Selection, components: ByteString[]): View | undefined {
    const { read } = selection;
    const { node, links, components: reached } = this.#resolve(selection, components);
    if (node?.present) return node;
    const leftOut = this.#leftOutOf(read.context);
    if (leftOut?.at(components).hidden || leftOut?.at(reached).hidden) return undefined;
    const name = shorten(toText(components.join('/')), 300);
    const file = this.ignoreFileFor(read);
    const rule = file?.filter.at(reached).decidedBy;
    if (node && rule?.negated === false) {
      const hint = `Remove that rule, or add a line after it: !${toText(literalPattern(reached.join('/')))}`;
      throw badSource(`${name} is left out of the build context by ${file!.path}:${rule.line}`, hint);
    }
    const where = read.context.path === '.' ? 'the build context' : read.context.path;
    if (links.length > 0) {
      const hint = 'A link is followed only inside the context. Copy what it names into the context.';
      throw badSource(`${name} is a link to nothing in ${where}`, hint);
    }
    const hint = 'Check the path, or make the file first. --ignore-path leaves out one that is made later.';
    throw badSource(`${name} is not in ${where}`, hint);
  }

  #add(list: Entry[], entry: Entry): void {
    this.options.onEntry?.(entry);
    list.push(entry);
  }
}
