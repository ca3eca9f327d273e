// What one COPY or ADD should leave in the image.
import { posix } from 'node:path';
import { toText, type ByteString } from '../../../base/bytes.js';
import { sha256 } from '../../../base/hash.js';
import type { Entry } from '../../../source/context/disk.js';
import type { Match, Selection } from '../../../source/context/select.js';
import { flagValues } from '../../../source/dockerfile/instruction.js';
import { bytesOf } from '../../../source/text.js';
import { splitPath } from '../../../formats/tar/path.js';
import { membersOf } from './archive.js';
import type { Build, OwnStep } from './build.js';
import { joinPath, type Snapshot } from './snapshots.js';

export interface Expected {
  own: OwnStep;
  /** From the destination. For a single file it is the name that it gets if the destination is a directory. */
  relative: ByteString;
  single: boolean;
  /** `other` is what dsc does not compare: a device, a pipe, a hard link in an archive. */
  type: 'file' | 'symlink' | 'directory' | 'other';
  /** A file's content hash or a link's target. */
  content: ByteString;
  mode: number;
  /** Where it comes from. An archive's member has `archive` instead, and a heredoc has neither. */
  entry?: Entry;
  archive?: Entry;
  /** False for a directory that only holds other things. */
  counts: boolean;
}

export interface Expectation {
  items: Expected[];
  /** Whether the step also writes files that dsc cannot list. */
  opaque: boolean;
}

export function sourceName({ entry, archive, relative }: Expected): string {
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

export async function expectationOf(
  build: Build,
  own: OwnStep,
  selections: Selection[],
): Promise<Expectation> {
  const { instruction, origins, heredocs } = own.step;
  const items: Expected[] = [];
  const unpacks =
    instruction.keyword === 'ADD' && flagValues(instruction, 'unpack')[0]?.toLowerCase() !== 'false';
  let opaque = origins.some(({ kind }) => kind !== 'directory');
  for (const { read, matches } of selections) {
    if (read.how !== 'copy' && read.how !== 'parents') opaque = true;
    for (const match of read.how === 'copy' || read.how === 'parents' ? matches : []) {
      const single = match.entry.type !== 'directory';
      const members =
        unpacks && match.entry.type === 'file'
          ? await membersOf(match.entry, build.evaluation.source.limits)
          : 'none';
      opaque ||= members === 'unknown';
      for (const { path, header, contentHash } of Array.isArray(members) ? members : []) {
        const [type, { mode }] = [kindOf(header.type), header];
        const content = type === 'file' ? contentHash : header.linkTarget;
        items.push({
          own,
          relative: path,
          single: false,
          type,
          content,
          mode,
          archive: match.entry,
          counts: type !== 'directory',
        });
      }
      for (const [relative, entry] of members === 'none' ? placesOf(match) : []) {
        const { type, content = '', mode = 0, children } = entry;
        items.push({
          own,
          relative,
          single,
          type: kindOf(type),
          content,
          mode,
          entry,
          counts: !children?.size,
        });
      }
    }
  }
  for (const [at, { text }] of heredocs.entries()) {
    const content = sha256(Buffer.from(bytesOf(text), 'latin1'));
    const relative = bytesOf(posix.basename(instruction.heredocs[at]!.name));
    items.push({ own, relative, single: true, type: 'file', content, mode: 0o644, counts: true });
  }
  return { items, opaque };
}

/** Where a step puts things in one state of the image, whose links and directories have a say in that. */
export class Destination {
  readonly path: ByteString;
  readonly #isDirectory: boolean;
  readonly #folders = new Map<ByteString, ByteString>();

  constructor(
    { step, workdir }: OwnStep,
    readonly snapshot: Snapshot,
  ) {
    const written = step.words.at(-1)!.text;
    this.path = snapshot.resolve(bytesOf(posix.resolve(workdir.path, written)));
    this.#isDirectory = /(^|\/)\.{0,2}$/.test(written) || snapshot.at(this.path)?.type === 'directory';
  }

  of({ relative, single }: Pick<Expected, 'relative' | 'single'>): ByteString {
    if (single && !this.#isDirectory) return this.path;
    const [folder, name] = splitPath(relative);
    if (!this.#folders.has(folder))
      this.#folders.set(folder, this.snapshot.resolve(joinPath(this.path, folder)));
    return joinPath(this.#folders.get(folder)!, name);
  }
}
