// What one COPY or ADD takes from this machine: files of a context, members of archives, and heredocs.
import { posix } from 'node:path';
import { toText, type ByteString } from '../../../../base/bytes.js';
import { sha256 } from '../../../../base/hash.js';
import type { Entry } from '../../../../source/context/disk.js';
import type { Match } from '../../../../source/context/select.js';
import { flagValues } from '../../../../source/dockerfile/instruction.js';
import { bytesOf } from '../../../../source/text.js';
import { membersOf, type Member } from './archive.js';
import type { Build } from '../build.js';
import type { OwnStep } from '../chain.js';
import { exclusionOf } from './exclude.js';
import { OWNER_EXECUTES, PERMISSION_BITS, type Mode } from './mode.js';
import type { Owner } from './owner.js';

export interface Expected {
  own: OwnStep;
  /** From the destination. For a single file it is the name that it gets if the destination is a directory. */
  relative: ByteString;
  single: boolean;
  /** `other` is what dsc does not compare: a device, a pipe, a hard link in an archive. */
  type: 'file' | 'symlink' | 'directory' | 'other';
  /** A file's content hash or a link's target. */
  content: ByteString;
  /** It has one of these. There are several where builders differ. */
  modes: Mode[];
  /** Where it comes from. An archive's member has `archive` instead, and a heredoc has neither. */
  entry?: Entry;
  archive?: Entry;
  /** False for a directory that only contains other things. */
  counts: boolean;
  /** Why the real build may have copied something else, or nothing. */
  doubt?: string;
  /** Set if it comes through another stage. */
  staged?: Staged;
}

/** What happened to a file in the stages that it went through. */
export interface Staged {
  /** The file as it was taken from this machine. */
  first: Expected;
  owner: Owner;
  /** A RUN that came after its COPY, and may have changed anything. */
  laterRun?: OwnStep;
  /** Its destination in a stage may have been a directory or a link, which dsc cannot see. */
  mayHaveMoved: boolean;
}

export interface Expectation {
  items: Expected[];
  /** Where the step may also write files that dsc cannot list, as paths from the destination. */
  unlisted: ByteString[];
}

export function sourceName(item: Expected): string {
  const { entry, archive, relative } = item.staged?.first ?? item;
  if (archive) return `${toText(relative)} in ${archive.disk.label(archive)}`;
  return entry ? entry.disk.label(entry) : 'the heredoc';
}

/** Each entry of a match, with its path from the destination. */
export function placesOf({ name, entry, below }: Match): [ByteString, Entry][] {
  if (entry.type !== 'directory') return [[name, entry]];
  const skipped = entry.path === '' ? 0 : entry.path.length + 1;
  return below.map((one) => [one.path.slice(skipped), one]);
}

function kindOf(type: string): Expected['type'] {
  return type === 'file' || type === 'symlink' || type === 'directory' ? type : 'other';
}

function modesOf({ evaluation: { recipe } }: Build, bits: number): Mode[] {
  // Windows has no executable bit, and Docker there gives every file one.
  if (process.platform === 'win32' || recipe.executableFromGit) return [{ bits, known: 0 }];
  return [{ bits, known: recipe.fullPermissions ? PERMISSION_BITS : OWNER_EXECUTES }];
}

function fromEntries(build: Build, own: OwnStep, match: Match): Expected[] {
  const single = match.entry.type !== 'directory';
  return placesOf(match).map(([relative, entry]) => {
    const { type, content = '', mode = 0, children } = entry;
    const modes = modesOf(build, mode);
    return { own, relative, single, type: kindOf(type), content, modes, entry, counts: !children?.size };
  });
}

function fromMembers(build: Build, own: OwnStep, archive: Entry, members: Member[]): Expected[] {
  return members.map(({ path, header, contentHash }) => {
    const type = kindOf(header.type);
    const content = type === 'file' ? contentHash : header.linkTarget;
    const modes = modesOf(build, header.mode);
    return {
      own,
      relative: path,
      single: false,
      type,
      content,
      modes,
      archive,
      counts: type !== 'directory',
    };
  });
}

function fromHeredocs(build: Build, own: OwnStep): Expected[] {
  const { instruction, heredocs } = own.step;
  return heredocs.map(({ text }, at) => {
    const content = sha256(Buffer.from(bytesOf(text), 'latin1'));
    const relative = bytesOf(posix.basename(instruction.heredocs[at]!.name));
    return { own, relative, single: true, type: 'file', content, modes: modesOf(build, 0o644), counts: true };
  });
}

/** Also serves a FROM that names a directory, which copies all of it. */
export async function localExpectation(build: Build, own: OwnStep): Promise<Expectation> {
  const { instruction, origins } = own.step;
  const unpacks =
    instruction.keyword === 'ADD' && flagValues(instruction, 'unpack')[0]?.toLowerCase() !== 'false';
  const groups: Expected[][] = [];
  let listsAll = origins.every(({ kind }) => kind === 'directory');
  for (const { read, matches } of build.selectionsOf(own)) {
    const isExact = read.how === 'copy' || read.how === 'parents' || instruction.keyword === 'FROM';
    listsAll &&= isExact;
    for (const match of isExact ? matches : []) {
      const mayBeArchive = unpacks && match.entry.type === 'file';
      const members = mayBeArchive ? await membersOf(match.entry, build.evaluation.source.limits) : 'none';
      if (members === 'unknown') listsAll = false;
      else if (members === 'none') groups.push(fromEntries(build, own, match));
      else groups.push(fromMembers(build, own, match.entry, members));
    }
  }
  const items = [...groups.flat(), ...fromHeredocs(build, own)];
  return {
    items: withoutExcluded(build, own, items, ({ entry }) => entry?.path),
    unlisted: listsAll ? [] : [''],
  };
}

/** Applies `--exclude`. `rootPathOf` gives an item's path from the root of its context or stage. */
export function withoutExcluded(
  build: Build,
  { step }: OwnStep,
  items: Expected[],
  rootPathOf: (item: Expected) => ByteString | undefined,
): Expected[] {
  if (flagValues(step.instruction, 'exclude').length === 0) return items;
  const excludes = exclusionOf(build, step);
  return items.flatMap((item) => {
    const excluded = excludes({ ...item, fromRoot: rootPathOf(item) });
    if (excluded === undefined) return { ...item, doubt: 'builders read --exclude differently' };
    return excluded ? [] : item;
  });
}
