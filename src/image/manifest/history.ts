// What a config's history says about its layers. History is optional and never verified, so this is for people only.
import { arrayOr, objectOr, stringOr, type JsonObject } from '../../base/json.js';

interface Entry {
  raw: string;
  step: string;
  comment: string;
  time: number;
  makesLayer: boolean;
}

const INSTRUCTION =
  /^(ADD|ARG|CMD|COPY|ENTRYPOINT|ENV|EXPOSE|HEALTHCHECK|LABEL|MAINTAINER|ONBUILD|RUN|SHELL|STOPSIGNAL|USER|VOLUME|WORKDIR)\b/;
const WRITES_FILES = /^(RUN|COPY|ADD) /;
const ROOT_IMPORT =
  /^ADD (file:\w+ in|\S+\.(tar(\.\w+)?|tgz)) \/ ?( # buildkit)?$|^(Imported from|apko|bazel build|umoci|KIWI|# debian\.sh)/;
const HOUR = 3_600_000;

/** Drops the `|2 A=1 B=2` that builders put before a command: the values may be secret. */
function withoutArguments(text: string): string {
  const [, count, rest = ''] = /^\|(\d+) (.*)$/s.exec(text) ?? [];
  if (!count) return text;
  const shell = rest.search(/(?<= )\/bin\/(ba)?sh -c /);
  return shell >= 0 ? rest.slice(shell) : rest.split(' ').slice(Number(count)).join(' ');
}

/** One `created_by`, as a Dockerfile would spell it, whichever builder wrote it. */
export function stepText(createdBy: string): string {
  const text = createdBy.trim().replace(/ # buildkit$|\|(force|clamp)-mtime=\d+$/, '');
  const recorded = /#\(nop\) (.*)$/s.exec(text)?.[1]?.trim();
  if (recorded) return recorded.replace(/ ?(file|dir|multi):[0-9a-f]{64}[0-9a-f,:]* in /, ' <$1> ').trim();
  if (INSTRUCTION.test(text) && !text.startsWith('RUN ')) return text;
  if (!/^(RUN |\|\d|\/)/.test(text)) return text;
  return `RUN ${withoutArguments(text.replace(/^RUN /, '')).replace(/^\/bin\/sh -c /, '')}`;
}

function entriesOf(config: JsonObject): Entry[] {
  return arrayOr(config.history)
    .map(objectOr)
    .map(({ created_by, comment, created, empty_layer }) => ({
      raw: (stringOr(created_by) || stringOr(comment) || '').replace(/^.*#\(nop\) +/s, ''),
      step: stepText(stringOr(created_by) ?? ''),
      comment: stringOr(comment) ?? '',
      time: Date.parse(stringOr(created) ?? ''),
      makesLayer: empty_layer !== true,
    }));
}

/** Each layer's step, or none at all where the history does not count the layers right. */
export function layerSteps(config: JsonObject, layerCount: number): (string | undefined)[] {
  const steps: (string | undefined)[] = [];
  let pending: string[] = [];
  for (const { step, makesLayer } of entriesOf(config)) {
    if (WRITES_FILES.test(step)) pending.push(step);
    if (!makesLayer) continue;
    // buildah without --layers calls every step empty but the last, which has the files of them all.
    const squashed =
      (!WRITES_FILES.test(step) && !step.startsWith('WORKDIR')) ||
      pending.slice(0, -1).some((one) => !one.startsWith('RUN'));
    steps.push((squashed && pending.length > 0 ? pending.join('; ') : step) || undefined);
    pending = [];
  }
  return steps.length === layerCount ? steps : [];
}

/**
 * How many of the layers come from the base image. `ownSteps` is the number of RUN, COPY and ADD instructions
 * since that base, where the Dockerfile is at hand. Without it this is a guess, and undefined if there is no sign.
 */
export function baseLayerCount(
  image: { config: JsonObject; layers: readonly unknown[] },
  ownSteps?: number,
): number | undefined {
  const entries = entriesOf(image.config);
  const layersBefore = (end: number): number =>
    entries.slice(0, end).filter(({ makesLayer }) => makesLayer).length;
  if (layersBefore(entries.length) !== image.layers.length) return undefined;
  const writing = entries.flatMap(({ step }, at) => (WRITES_FILES.test(step) ? [at] : []));
  if (ownSteps !== undefined && ownSteps <= writing.length) {
    let start = writing[writing.length - ownSteps] ?? entries.length;
    while (
      start > 0 &&
      INSTRUCTION.test(entries[start - 1]!.step) &&
      !/^(RUN|COPY|ADD|CMD|ENTRYPOINT) /.test(entries[start - 1]!.step)
    )
      start--;
    return layersBefore(start);
  }
  // buildah names the base on the first step after it, and with --layers each intermediate image by its ID.
  const stated = entries.findLastIndex(({ comment }) => /^FROM (?!scratch$|[0-9a-f]{12,64}$)/.test(comment));
  if (stated >= 0) return layersBefore(stated);
  // A base image ends in its command, and the next step comes much later or from another builder.
  const fromBuildKit = (entry: Entry): boolean => entry.comment.startsWith('buildkit.');
  const imported = entries[0] !== undefined && ROOT_IMPORT.test(entries[0].raw);
  const boundary = entries.findLastIndex((entry, at) => {
    const before = entries[at - 1];
    if (!before || at > (writing.at(-1) ?? -1)) return false;
    const afterCommand = /^(CMD|ENTRYPOINT) /.test(before.step) && !/^(CMD|ENTRYPOINT) /.test(entry.step);
    return (
      (afterCommand && (imported || entry.time - before.time > HOUR)) ||
      (fromBuildKit(entry) && !fromBuildKit(before))
    );
  });
  if (boundary >= 0) return layersBefore(boundary);
  return imported && image.layers.length > 1 ? 1 : undefined;
}
