import { enforceLimit, type Limits } from '../../base/limits.js';
import { shorten } from '../../base/words.js';
import { doubted, type Value } from '../dockerfile/expand.js';
import { parseOpener } from '../dockerfile/heredoc.js';
import { flagValues, hasFlag } from '../dockerfile/instruction.js';
import type { Instruction } from '../dockerfile/syntax.js';
import { csvFields } from '../dockerfile/words.js';
import { isRemote } from '../recipe.js';
import { badSource, cut } from '../text.js';
import { definitionFrom, definitionOf } from './definition.js';
import { namesCommit } from './origin.js';
import type { StageScope } from './scope.js';
import type { LocalContext, Origin, Read, Step } from './types.js';

/** What a step needs of the stage that runs it. */
export interface Surroundings {
  scope: StageScope;
  context: LocalContext;
  limits: Limits;
  /** What the word after `from=` names. */
  originOf(word: string, numbers: boolean): Origin;
}

const EXPANDED = ['ADD', 'COPY', 'ENV', 'EXPOSE', 'LABEL', 'STOPSIGNAL', 'USER', 'VOLUME', 'WORKDIR'];
const EXPANDED_FLAGS = ['chown', 'chmod', 'checksum'];
const MOUNT_TYPES = ['bind', 'cache', 'tmpfs', 'secret', 'ssh'];

export function certain(text: string): Value {
  return { text, doubts: [] };
}

/** A step that does nothing yet. */
export function bareStep(instruction: Instruction, definition: string): Step {
  const empty = { words: [], flags: new Map<string, Value>(), heredocs: [], origins: [], reads: [] };
  return { instruction, triggered: false, ...empty, definition };
}

export function readAll(context: LocalContext): Read {
  return { context, how: 'all', path: certain(''), exclude: [] };
}

export function addOrigin(step: Step, origin: Origin): void {
  step.origins.push(origin);
  // The index says which image a tag stands for, and through its digests what is in it.
  if (origin.kind === 'layout' && !origin.pinned) {
    step.reads.push({ context: origin.context, how: 'extra', path: certain('index.json'), exclude: [] });
  }
}

function addRead(step: Step, read: Read): void {
  step.reads.push(doubted(read.path, 'base').length > 0 ? { ...read, how: 'all', exclude: [] } : read);
}

/** The directory that the step reads from, if it is one on this machine. */
function addFrom(
  step: Step,
  from: string | undefined,
  numbers: boolean,
  around: Surroundings,
): LocalContext | undefined {
  if (!from) return around.context;
  const origin = around.originOf(from, numbers);
  addOrigin(step, origin);
  return origin.kind === 'directory' ? origin.context : undefined;
}

function addSources(step: Step, around: Surroundings): void {
  const { instruction, words } = step;
  const isHeredoc = (index: number): boolean =>
    instruction.heredocs.length > 0 && parseOpener(instruction.words[index]!) !== undefined;
  if (isHeredoc(words.length - 1)) throw badSource('a heredoc cannot be the destination');
  for (const { text } of words) enforceLimit(around.limits, 'path-length', text.length);
  step.heredocs = instruction.heredocs.map(({ body, expands }) =>
    expands ? around.scope.expandBody(body) : certain(body),
  );
  const context = addFrom(step, flagValues(instruction, 'from')[0], true, around);
  const how = hasFlag(instruction, 'parents') ? 'parents' : 'copy';
  const exclude = flagValues(instruction, 'exclude');
  for (const [index, path] of words.slice(0, -1).entries()) {
    if (isHeredoc(index)) continue;
    if (instruction.keyword === 'ADD' && isRemote(path.text)) {
      const pinned = Boolean(step.flags.get('checksum')?.text) || namesCommit(path.text);
      step.origins.push({ kind: 'url', url: path.text, pinned });
      // The base image may turn what looks like a URL into a path.
      if (/^\$/.test(instruction.words[index]!) && doubted(path, 'base').length > 0) {
        addRead(step, { context: around.context, how, path, exclude });
      }
    } else if (/^https?:\/\//.test(path.text)) {
      throw badSource('COPY cannot fetch a URL', 'Use ADD, with --checksum.');
    } else if (context) addRead(step, { context, how, path, exclude });
  }
}

function addMount(step: Step, written: string, around: Surroundings): void {
  const options = new Map<string, string>();
  for (const field of csvFields(written)) {
    const [key, value = ''] = cut(field, '=');
    options.set(key.toLowerCase().replace(/^src$/, 'source'), value);
  }
  const type = around.scope.expand(options.get('type') ?? 'bind');
  const kind = doubted(type, 'base').length > 0 ? 'bind' : type.text.toLowerCase();
  if (!MOUNT_TYPES.includes(kind)) {
    throw badSource(`${shorten(kind, 80)} is not a type of mount`, `dsc knows ${MOUNT_TYPES.join(', ')}.`);
  }
  const from = options.get('from');
  if (kind !== 'bind' && !(kind === 'cache' && from)) return;
  const context = addFrom(step, from, false, around);
  const path = around.scope.expand(options.get('source') ?? '');
  if (context) addRead(step, { context, how: 'mount', path, exclude: [] });
}

/** Runs one instruction other than FROM: expands it, notes what it reads, and sets its variables. */
export function planStep(instruction: Instruction, around: Surroundings): Step {
  const { keyword, words, flags } = instruction;
  const { scope } = around;
  if (keyword === 'ARG') {
    const { declared, values, sameLine } = scope.declareLine(words);
    const step = bareStep(instruction, definitionFrom(keyword, declared.flat()));
    return { ...step, words: declared.map(([name]) => certain(name)), values, sameLine };
  }
  const step = bareStep(instruction, definitionOf(instruction));
  step.words = words.map((word) => (EXPANDED.includes(keyword) ? scope.expand(word) : certain(word)));
  for (const { name, value = '' } of flags) {
    if (EXPANDED_FLAGS.includes(name)) step.flags.set(name, scope.expand(value));
    if (keyword === 'RUN' && name === 'mount') addMount(step, value, around);
  }
  if (keyword === 'COPY' || keyword === 'ADD') addSources(step, around);
  for (let at = 0; keyword === 'ENV' && at < words.length; at += 2) {
    scope.setEnvironment(step.words[at]!.text, step.words[at + 1]!);
  }
  return step;
}
