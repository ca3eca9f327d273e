// A config's history, with the builder's text for each step, but without what differs from one build to the next.
import { arrayOr, objectOr, stringOr, type JsonObject } from '../../base/json.js';
import { DROPPED_LABELS } from '../../image/tree/config.js';

const NOP = /^(?:\S+ ){0,4}?#\(nop\) +/;
const BUILDKIT_MARK = ' # buildkit';
const ASSIGNMENT = /^"?[\w./-]+"?=/;
const SHELL = / (?=(?:\/\S{0,60}sh -|cmd \/S \/C |powershell -|pwsh -))/;
/** buildah's notes to its own cache: hashes of what was mounted, then the flags of the build. */
const MOUNT_HASH = /:(?:sha256:)?[0-9a-f]{64}$/;
const BUILD_FLAGS =
  /\|(?:(?:force|clamp)-mtime|inherit(?:Labels|Annotations)|unset(?:Label|Annotation)|newAnnotations?)=/;
const INPUT_HASH = /(file|dir|multi):(?:sha256:)?[0-9a-f]{64}/g;

const keyOf = (assignment: string): string => assignment.split('=', 1)[0]!.replaceAll('"', '');

/** Drops the `|2 A=1 B=2` before a command. Values are not quoted, so one that is known helps to find their end. */
function withoutArguments(command: string, known: Map<string, string[]>): string {
  const [prefix, count] = /^\|(\d+)(?= )/.exec(command) ?? [];
  if (!prefix) return command;
  const shell = command.search(SHELL);
  if (shell >= 0) return command.slice(shell + 1);
  const words = command.split(' ');
  let at = 1;
  for (let left = Number(count); left > 0 && at < words.length; at++) {
    if (!ASSIGNMENT.test(words[at]!)) continue;
    left--;
    const stated = known.get(keyOf(words[at]!)) ?? [];
    if (stated.length > 0 && stated.every((word, offset) => words[at + offset] === word))
      at += stated.length - 1;
  }
  // What is left of a value such as `Mon Jan 1` or `12:00 +0100`. No program is named like that.
  while (at < words.length - 1 && /^(?:[A-Z][A-Za-z]{2,8}|[\d:.,+-]+)$/.test(words[at]!)) at++;
  return words.slice(at).join(' ');
}

/** `A=1 B=two words` as its assignments. */
function assignments(text: string): string[] {
  const found: string[] = [];
  for (const word of text.split(' ')) {
    if (found.length === 0 || ASSIGNMENT.test(word)) found.push(word);
    else found[found.length - 1] += ` ${word}`;
  }
  return found;
}

function stableOperands(instruction: string, text: string, known: Map<string, string[]>): string {
  switch (instruction) {
    case 'RUN':
      return withoutArguments(text, known);
    case 'ARG':
      for (const one of assignments(text)) known.set(keyOf(one), one.split(' '));
      return assignments(text).map(keyOf).join(' ');
    case 'LABEL':
      return assignments(text)
        .map((one) => (DROPPED_LABELS.includes(keyOf(one)) ? keyOf(one) : one))
        .join(' ');
    case 'EXPOSE':
      // One release of BuildKit printed a memory address in place of the ports.
      return text.includes('0x') ? '' : text;
    default:
      // These hashes cover owner names and the like, which the layer no longer contains.
      return text.replace(INPUT_HASH, '$1');
  }
}

/** `known` gathers the build arguments that the steps so far have stated. */
function stableStep(createdBy: string, known: Map<string, string[]>): string {
  const mark = createdBy.endsWith(BUILDKIT_MARK) ? BUILDKIT_MARK : '';
  let step = withoutArguments(createdBy.slice(0, createdBy.length - mark.length), known).split(
    BUILD_FLAGS,
    1,
  )[0]!;
  for (let hash; !mark && (hash = MOUNT_HASH.exec(step.slice(-80)));) step = step.slice(0, -hash[0].length);
  const nop = NOP.exec(step)?.[0] ?? '';
  const instruction = /^(RUN|ARG|LABEL|EXPOSE|COPY|ADD) /i.exec(step.slice(nop.length))?.[0] ?? '';
  const head = nop + instruction;
  const operands = step.slice(head.length);
  const stable = instruction ? stableOperands(instruction.trim().toUpperCase(), operands, known) : operands;
  return (head + stable).trimEnd() + mark;
}

const makesLayer = (entry: JsonObject): boolean => entry.empty_layer !== true;
const historyOf = (config: JsonObject): JsonObject[] => arrayOr(config.history).map(objectOr);

/**
 * `stays` tells of each old layer whether the new image has one in its place, and the result counts just those.
 * The entries of a base that is kept are the base's own.
 */
export function normalHistory(
  config: JsonObject,
  stays: boolean[],
  created: string,
  base?: { config: JsonObject; layers: unknown[] },
): JsonObject[] | undefined {
  const old = historyOf(config);
  if (old.length === 0) return undefined;
  const baseHistory = base ? historyOf(base.config) : [];
  const inherited = baseHistory.every((entry, at) => old[at] && makesLayer(entry) === makesLayer(old[at]));
  const kept = inherited && baseHistory.filter(makesLayer).length === base?.layers.length ? baseHistory : [];
  const known = new Map<string, string[]>();
  let layer = 0;
  const history = old.map((entry, at): JsonObject => {
    const hasLayer = makesLayer(entry) && stays[layer++];
    return (
      kept[at] ?? {
        created,
        created_by: stableStep(stringOr(entry.created_by) ?? '', known) || undefined,
        // Other comments name intermediate images and temporary files.
        comment: /^buildkit\.[\w.]+$/.exec(stringOr(entry.comment) ?? '')?.[0],
        empty_layer: hasLayer ? undefined : true,
      }
    );
  });
  return [...history, ...stays.slice(layer).flatMap((stay) => (stay ? [{ created }] : []))];
}
