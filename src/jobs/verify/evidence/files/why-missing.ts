// Why a sound image may lack a file that its Dockerfile copies, or have it in another form.
import type { ByteString } from '../../../../base/bytes.js';
import { splitPath } from '../../../../formats/tar/path.js';
import type { Build } from '../build.js';
import { changesByItself, type OtherReadings } from './builder-differences.js';
import type { Copy, Later } from './copy.js';
import type { Expected } from './expected.js';
import { joinPath } from '../snapshots.js';
import type { Stages } from '../stages/index.js';

/** Why the real build may have copied something else. */
export function whyNotCopied(build: Build, copy: Copy, item: Expected): string | undefined {
  const { own, entry, archive, relative } = item.staged?.first ?? item;
  if (build.history.byKaniko && build.selectionsOf(own).some(({ links }) => links.length > 0)) {
    return 'kaniko may not follow a link that a source names';
  }
  const foreignHeredoc = !entry && !archive && !writesHeredocsAsBuildKit(build, own);
  return (
    copy.sourceDoubt ??
    item.doubt ??
    changesByItself(build, entry?.path ?? relative, entry ?? archive) ??
    (foreignHeredoc ? 'builders write heredocs differently' : undefined)
  );
}

/** Releases of buildah differ in a heredoc's first line end, and in how they treat variables, escapes and tabs. */
function writesHeredocsAsBuildKit({ history, byTestedBuildah }: Build, { step }: Expected['own']): boolean {
  const { heredocs, text } = step.instruction;
  const isPlain = !text.includes('<<-') && heredocs.every(({ body }) => !/[$\\\r]/.test(body));
  return history.byBuildKit || (byTestedBuildah && isPlain);
}

/** Why the real build may have passed over it. */
export function whyIgnored(others: OtherReadings, item: Expected): string | undefined {
  const { own, entry, archive, relative } = item.staged?.first ?? item;
  if (!entry && !archive) return undefined;
  const { copied, exact } = others.of(own);
  const name = archive ? splitPath(archive.path)[1] : relative;
  const buildersDiffer = copied.some((paths) => paths.has(name)) && copied.some((paths) => !paths.has(name));
  return buildersDiffer || !exact ? 'builders differ on whether it is ignored' : undefined;
}

/** Why a file that came through another stage may have left that stage in another form. */
export function whyChangedInStage(
  stages: Stages,
  others: OtherReadings,
  { destination }: Copy,
  item: Expected,
  path: ByteString,
): string | undefined {
  if (!item.staged) return undefined;
  const found = destination.tree.at(path);
  const names = [splitPath(path)[1], splitPath(item.relative)[1]];
  const followedLink = !item.single && path !== joinPath(destination.path, item.relative);
  const mayHaveMoved = found?.type !== 'file' && (item.staged.mayHaveMoved || followedLink);
  if (mayHaveMoved || names.some((name) => found && stages.mayHaveReplaced(item, name, found.contentHash)))
    return "it depends on the directories and links of its stage's base image";
  const replaced = names.some((name) => others.mayAddToStage(name));
  return replaced ? 'a file that dsc leaves out may have replaced it in its stage' : undefined;
}

/** Why it may have been copied and yet not be at `path`. `items` are all that the step puts there. */
export function whyNotThere(
  { layers, history }: Build,
  copy: Copy,
  items: Expected[],
  path: ByteString,
  later: Later,
): string | undefined {
  if (layers.leaveOut(path)) return 'it is excluded, or counts as absent';
  if (items.some(({ archive }) => archive && layers.haveContent(archive.content!))) {
    return 'the builder may not have unpacked its archive';
  }
  if (copy.mixesUnlisted) return copy.destinationDoubt ?? 'another source of this step may have replaced it';
  // Wherever it went and whatever came later, a layer of its own would still have its bytes.
  const neverThere = items.every(({ type, content }) => type === 'file' && !layers.haveContent(content));
  if (neverThere && history.layered) return undefined;
  if (copy.destinationDoubt) return copy.destinationDoubt;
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
  const other = later.copies.find((copy) => others.mayWrite(copy, path));
  return (
    other && `line ${other.own.step.instruction.line} may have replaced it with a file that dsc leaves out`
  );
}
