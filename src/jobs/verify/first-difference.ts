// Finds where an image or a source first differs from its record. It needs only the lock file.
import { matchWithFingerprints } from '../../image/fingerprint/check.js';
import { hashesOf } from '../../image/fingerprint/parts.js';
import { strictestMatch } from '../../image/tree/digests.js';
import type { Level } from '../../image/tree/levels.js';
import type { ImageContent } from '../../image/result.js';
import { originsOf } from '../../source/layers/index.js';
import { imageEntry, instructionText } from './lock/entry.js';
import type { LockedLayer, LockRecord } from './lock/lock.js';
import type { Plan } from '../../source/plan/types.js';
import type { SourceInstruction } from '../../source/result.js';
import type { Departure, MovedInstruction } from './result.js';
import { runtimeDifferences } from './runtimes.js';

/** The layers that count at a level, each as its index and what stands for it there. */
function counting(layers: LockedLayer[], level: Level): [index: number, hash: string][] {
  const byBytes = level === 'exact' || level === 'layers';
  return layers.flatMap(({ diffId, step }, at): [number, string][] =>
    byBytes ? [[at, diffId]] : step ? [[at, step]] : [],
  );
}

function firstLayer(
  image: ImageContent,
  now: LockedLayer[],
  then: LockedLayer[],
  level: Level,
  plan: Plan | undefined,
): Departure['layer'] {
  const [ours, theirs] = [counting(now, level), counting(then, level)];
  const at = ours.findIndex(([, hash], position) => hash !== theirs[position]?.[1]);
  if (at < 0) return theirs[ours.length] && { number: theirs[ours.length]![0] + 1, how: 'missing' };
  const [index] = ours[at]!;
  const { baseKnown, baseLayers } = originsOf(image, plan);
  return {
    number: index + 1,
    how: theirs[at] ? 'differs' : 'added',
    step: image.layers[index]!.step,
    base: baseKnown ? index < baseLayers : undefined,
  };
}

export function firstDifference(
  image: ImageContent,
  recorded: LockRecord,
  level: Level,
  plan: Plan | undefined,
): Departure {
  const { config, layers } = imageEntry(image);
  const [ours, theirs] = [
    new Map(Object.entries(config.fields)),
    new Map(Object.entries(recorded.config.fields)),
  ];
  const fields = [...new Set([...ours.keys(), ...theirs.keys()])].filter(
    (field) => ours.get(field) !== theirs.get(field),
  );
  const sameFiles =
    (level === 'runtime' || level === 'rootfs') && image.digests.rootfs === recorded.digests.rootfs;
  const own = hashesOf(image.fingerprint);
  const match = matchWithFingerprints(
    strictestMatch(image.digests, recorded.digests),
    own,
    recorded.fingerprint ?? own,
  );
  if (image.digests[level] === recorded.digests[level])
    return { match, configFields: [], runtimes: runtimeDifferences(image, recorded, level) };
  return {
    match,
    configFields: level === 'rootfs' ? [] : fields.sort(),
    layer: sameFiles ? undefined : firstLayer(image, layers, recorded.layers, level, plan),
  };
}

/** Takes one from the count of `key`, and says whether there was one. */
function takeFrom(keys: string[]): (key: string) => boolean {
  const counts = new Map<string, number>();
  for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1);
  return (key) => {
    const left = counts.get(key) ?? 0;
    counts.set(key, left - 1);
    return left > 0;
  };
}

export function movedInstructions(
  now: SourceInstruction[],
  { instructions: then }: LockRecord,
): MovedInstruction[] {
  const [wasThere, isThere] = [takeFrom(then.map(({ hash }) => hash)), takeFrom(now.map(({ hash }) => hash))];
  const fresh = now
    .filter(({ hash }) => !wasThere(hash))
    .map(({ line, text }) => ({ line, text: instructionText(text) }));
  const gone = then.filter(({ hash }) => !isThere(hash));
  const [hadText, hasText] = [
    takeFrom(gone.map(({ text }) => text)),
    takeFrom(fresh.map(({ text }) => text)),
  ];
  return [
    ...fresh.map(({ line, text }): MovedInstruction => ({
      change: hadText(text) ? 'inputs' : 'added',
      text,
      line,
    })),
    ...gone
      .filter(({ text }) => !hasText(text))
      .map(({ text }): MovedInstruction => ({ change: 'removed', text })),
  ];
}
