// Compares the text of an image's history with the Dockerfile's instructions.
import { posix } from 'node:path';
import { hasFlag } from '../../../../source/dockerfile/instruction.js';
import type { Instruction } from '../../../../source/dockerfile/syntax.js';
import type { History, HistoryEntry } from '../../../../source/layers/index.js';
import type { Build } from '../build.js';
import type { OwnStep } from '../chain.js';

/** `unknown` if the builder records too little, or the step has a value that dsc does not know. */
export type Likeness = 'same' | 'different' | 'unknown';

const BUILDKIT_MARK = / # buildkit$/;
const BUILDKIT_COPY = /^(?:COPY|ADD)( --parents)?(?: --chown=(\S*))?(?: --chmod=(\S*))? (.*) # buildkit$/s;
const OTHER_COPY = /#\(nop\) (?:COPY|ADD) .*?(?:file|dir|multi):\S* in (.*?) ?(?:\|\S*)?$/s;
const DEFAULT_SHELL = '/bin/sh-c';

const likeness = (same: boolean): Likeness => (same ? 'same' : 'different');

/** Builders quote, space and escape an instruction each in its own way. */
function loosely(text: string): string {
  return ` ${text
    .replace(/["'\\]/g, '')
    .replace(/[\s=,[\]]+/g, ' ')
    .trim()} `;
}

export const entryMentions = ({ raw }: HistoryEntry, text: string): boolean =>
  loosely(raw).includes(loosely(text));

export const entryEndsWith = ({ step }: HistoryEntry, text: string): boolean =>
  loosely(step).endsWith(loosely(text));

/** Whether an instruction of this kind said these words, and not as the start of the `other` ones. */
export function historyShows(history: History, keyword: string, words: string[], other: string[]): boolean {
  const [wanted, longer] = [words.join(' '), other.join(' ')];
  const hidesIt = loosely(longer) !== loosely(wanted) && loosely(longer).startsWith(loosely(wanted));
  return history.entries.some(
    (entry) =>
      entry.keyword === keyword && entryMentions(entry, wanted) && !(hidesIt && entryMentions(entry, longer)),
  );
}

/** The parts of a COPY or ADD, as BuildKit records it. */
export function recordedCopy({
  raw,
}: HistoryEntry): { parents: boolean; chown: string; chmod: string; words: string } | undefined {
  const [, parents, chown = '', chmod = '', words] = BUILDKIT_COPY.exec(raw) ?? [];
  return words === undefined ? undefined : { parents: parents !== undefined, chown, chmod, words };
}

function compareCopy(build: Build, entry: HistoryEntry, { step, workdir }: OwnStep): Likeness {
  const { words, flags, heredocs, instruction } = step;
  const isKnown = !build.doubtOf([...words, ...flags.values()]);
  const recorded = recordedCopy(entry);
  const destination = words.at(-1)!.text;
  if (recorded) {
    // Heredocs are recorded after the other sources, and a URL may be recorded without its password.
    const isVerbatim = heredocs.length === 0 && step.origins.every(({ kind }) => kind !== 'url');
    const sameWords = isVerbatim
      ? recorded.words === words.map(({ text }) => text).join(' ')
      : recorded.words.endsWith(` ${destination}`);
    // Older releases record no flags.
    const sameFlags =
      ['', flags.get('chown')?.text].includes(recorded.chown) &&
      ['', flags.get('chmod')?.text].includes(recorded.chmod) &&
      (!recorded.parents || hasFlag(instruction, 'parents'));
    const same = sameWords && sameFlags;
    return same || isKnown ? likeness(same) : 'unknown';
  }
  // The other builders record only the destination: expanded, as an absolute path, or as it was typed.
  const [, written] = OTHER_COPY.exec(entry.raw) ?? [];
  if (written === undefined) return 'unknown';
  if (/[$"'\\]/.test(written))
    return loosely(written) === loosely(instruction.words.at(-1)!) ? 'same' : 'unknown';
  const same =
    written.startsWith(`${destination} `) ||
    posix.resolve(workdir.path, written) === posix.resolve(workdir.path, destination);
  return same || (isKnown && (destination.startsWith('/') || !workdir.doubt)) ? likeness(same) : 'unknown';
}

const squeezed = (command: string): string => command.replace(/[^!-~]|["',[\]\\]/g, '');

/** BuildKit records a script that is one heredoc as its body, and any other with all its heredocs. */
function scriptOf({ words, heredocs }: Instruction): string {
  if (heredocs.length === 1 && /^\d*<<-?\s*\S+$/.test(words[0]!)) return heredocs[0]!.body;
  return [...words, ...heredocs.flatMap(({ body, name }) => [body, name])].join('');
}

function compareRun({ raw }: HistoryEntry, { instruction }: OwnStep['step']): Likeness {
  const { words, heredocs, trailer, flags, form, text } = instruction;
  if (trailer !== '') return 'unknown';
  const byBuildKit = BUILDKIT_MARK.test(raw);
  const script = scriptOf(instruction);
  // A script with its own interpreter is recorded by its name alone.
  if (byBuildKit && heredocs.length > 0 && script.startsWith('#!'))
    return raw.includes('/dev/pipes/') ? 'unknown' : 'different';
  const recorded = squeezed(raw.replace(BUILDKIT_MARK, ''));
  const command = squeezed(byBuildKit ? script : words.join(''));
  const at = recorded.lastIndexOf(command);
  // buildah keeps the escapes of the JSON form.
  if (at < 0) return !byBuildKit && form === 'json' && text.includes('\\') ? 'unknown' : 'different';
  const [before, after] = [recorded.slice(0, at), recorded.slice(at + command.length)];
  // buildah also records the flags before the command, and hashes and settings after it.
  const mayHaveMore = !byBuildKit && (flags.length > 0 || heredocs.length > 0);
  const startsHere = !before.includes(DEFAULT_SHELL) || before.endsWith(DEFAULT_SHELL) || mayHaveMore;
  const endsHere = after === '' || mayHaveMore || (!byBuildKit && /^\|[\w-]+=/.test(after));
  if (!startsHere || !endsHere) return 'different';
  // Of a heredoc, buildah 1.39 records only the first line.
  return !byBuildKit && !heredocs.every(({ body }) => recorded.includes(squeezed(body))) ? 'unknown' : 'same';
}

/** Whether an entry is the record of a RUN, COPY or ADD. */
export function compareEntry(build: Build, entry: HistoryEntry, own: OwnStep): Likeness {
  if (entry.keyword !== own.step.instruction.keyword) return 'different';
  return entry.keyword === 'RUN' ? compareRun(entry, own.step) : compareCopy(build, entry, own);
}

/** `registry/team/name:tag@digest` as `name:tag`, since builders complete short names in different ways. */
export const shortName = (reference: string): string =>
  reference
    .replace(/@.*/s, '')
    .replace(/^.*\//s, '')
    .replace(/:latest$/, '');
