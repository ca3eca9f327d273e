// Why a sound image may lack a file that its Dockerfile copies, or hold it differently.
import type { ByteString } from '../../../base/bytes.js';
import { flagValues } from '../../../source/dockerfile/instruction.js';
import { splitPath } from '../../../formats/tar/path.js';
import type { Build } from './build.js';
import type { Copy, Later } from './copy.js';
import { changesByItself, type OtherReadings } from './builder-differences.js';
import type { Expected } from './expected.js';
import type { Layers } from './snapshots.js';

/** Why the real build may have copied something else. */
export function whyNotCopied(
  build: Build,
  copy: Copy,
  { entry, archive, relative }: Expected,
): string | undefined {
  if (build.history.byKaniko && copy.selections.some(({ links }) => links.length > 0)) {
    return 'kaniko may not follow a link that a source names';
  }
  const foreignHeredoc = !entry && !archive && !build.history.byBuildKit;
  return (
    copy.sourceDoubt ??
    changesByItself(build, entry?.path ?? relative, entry ?? archive) ??
    (foreignHeredoc ? 'builders write heredocs differently' : undefined)
  );
}

/** Why the real build may have passed over it. */
export function whyIgnored(
  build: Build,
  others: OtherReadings,
  copy: Copy,
  item: Expected,
): string | undefined {
  const { entry, archive, relative, single } = item;
  const excludes = flagValues(copy.own.step.instruction, 'exclude').length > 0;
  if (excludes && (single || !entry || !build.history.byBuildKit))
    return 'builders read --exclude differently';
  if (!entry && !archive) return undefined;
  const { copied, exact } = others.of(copy.own);
  const name = archive ? splitPath(archive.path)[1] : relative;
  const buildersDiffer = copied.some((paths) => paths.has(name)) && copied.some((paths) => !paths.has(name));
  return buildersDiffer || !exact ? 'builders differ on whether it is ignored' : undefined;
}

/** Why it may have been copied and yet not be at `path`. `items` are all that the step puts there. */
export function whyNotThere(
  build: Build,
  layers: Layers,
  copy: Copy,
  items: Expected[],
  path: ByteString,
  later: Later,
): string | undefined {
  if (layers.leaveOut(path)) return 'it is excluded, or counts as absent';
  if (items.some(({ archive }) => archive && layers.haveContent(archive.content!))) {
    return 'the builder may not have unpacked its archive';
  }
  // Wherever it went and whatever came later, a layer of its own would still hold its bytes.
  const neverThere = items.every(({ type, content }) => type === 'file' && !layers.haveContent(content));
  if (neverThere && build.history.layered && !copy.opaque) return undefined;
  if (copy.destinationDoubt) return copy.destinationDoubt;
  if (copy.opaque) return 'another source of this step may have replaced it';
  for (let above = path; ; above = splitPath(above)[0]) {
    const replacement = above === path ? undefined : later.written.get(above);
    if (replacement && replacement.type !== 'directory') {
      return `line ${replacement.own.step.instruction.line} replaces a folder above it`;
    }
    if (above === '' || later.unknown.has(above)) return later.unknown.get(above);
  }
}

/** A file that dsc leaves out, and some builder does not, may have taken its place. */
export function whyReplaced(others: OtherReadings, later: Later, path: ByteString): string | undefined {
  const other = later.copies.find((copy) => others.placesOf(copy).has(path));
  return (
    other && `line ${other.own.step.instruction.line} may have replaced it with a file that dsc leaves out`
  );
}
