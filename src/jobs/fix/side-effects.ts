// Finds what a set of edits changed in the image that it was not meant to change.
import { toByteString, toText } from '../../base/bytes.js';
import type { Both } from '../../base/sides.js';
import type { Reading } from '../../image/result.js';
import type { TreeNode } from '../../image/tree/node.js';
import { nodeAt, resolvePath, walkTree } from '../../image/tree/tree.js';
import { CAUSES, matcherOf, type Cause } from '../../noise/causes.js';
import { leftoverAt } from '../../noise/leftovers.js';
import { treeMatcher } from '../../noise/path-pattern.js';
import { originsOf } from '../../source/layers/index.js';
import type { Difference } from '../compare/index.js';
import { editsOf, targetsFile, type Candidate } from './candidate.js';
import { flakyCauseOf } from './problems.js';

/** These come with the clock or with the repositories, whatever the edits are. */
const TIME_CAUSE = /-(?:times?|dates?|day)$|^gzip-header$/;
const DRIFT_CAUSES = ['package-drift', 'base-image', 'dpkg-database'];
const LONGEST_DATE = 32;
const LARGEST_FILE_WITH_DATES = 2 ** 28;

const rootOf = ({ images }: Reading): TreeNode => images[0]!.root;
const attributesAt = (reading: Reading, path: string): TreeNode['attributes'] | undefined =>
  nodeAt(rootOf(reading), toByteString(path))?.attributes;

/** The files that two builds of the original Dockerfile do not share. */
export class UnstableFiles {
  readonly #changed = new Set<string>();
  readonly #renamed = new Set<string>();
  /** The directories in which each build makes files with new names. */
  readonly #directories = new Set<string>();

  constructor(differences: Difference[], readings: Both<Reading>) {
    for (const { path, field, change, renamedTo } of differences) {
      this.#changed.add(path ?? field!);
      if (path === undefined || (change === 'changed' && !renamedTo)) continue;
      this.#renamed.add(path);
      const names = path.split('/').slice(0, -1);
      const inBoth = (): boolean =>
        Object.values(readings).every((one: Reading) => attributesAt(one, names.join('/')));
      while (names.length > 0 && !inBoth()) names.pop();
      this.#directories.add(names.map((name) => `${name}/`).join(''));
    }
  }

  /** Such a file may get other content or another name. It may not disappear, or get another type, mode or owner. */
  explain({ path, field, change, renamedTo, aspects = [] }: Difference): boolean {
    if (change === 'added' && path)
      return [...this.#directories].some((directory) => path.startsWith(directory));
    if (path && (change === 'removed' || renamedTo)) return this.#renamed.has(path);
    return (
      this.#changed.has(path ?? field!) && aspects.every(({ name }) => name === 'content' || name === 'link')
    );
  }
}

/** Matches the files of the causes that the edits are for, and of all causes that their variables also fix. */
function intendedFiles(candidates: Candidate[]): RegExp[] {
  const variables = editsOf(candidates).flatMap(({ edit }) => (edit.kind === 'arg' ? edit.name : []));
  const isTarget = ({ id, remedy }: Cause): boolean =>
    candidates.some(({ causes }) => causes.includes(id)) ||
    remedy.edits.some((edit) => edit.kind === 'arg' && variables.includes(edit.name));
  const targets = Object.values(CAUSES).filter(isTarget);
  return [...targets.map(matcherOf), treeMatcher(candidates.flatMap(({ alsoChanges }) => alsoChanges))];
}

function occurrences(bytes: Buffer, text: string): number {
  let count = 0;
  for (let at = bytes.indexOf(text); at >= 0; at = bytes.indexOf(text, at + 1)) count++;
  return count;
}

/** The first of `differences` in which only a date of this year seems to have changed, up to one that is no such file. */
export async function filesWithNewDates(
  differences: Difference[],
  readings: Both<Reading>,
): Promise<Difference[]> {
  const year = String(new Date().getUTCFullYear());
  const read = async (reading: Reading, path: string): Promise<Buffer | undefined> => {
    const { contentHash, size = Infinity } = attributesAt(reading, path) ?? {};
    return contentHash && size < LARGEST_FILE_WITH_DATES
      ? (await reading.readFiles([contentHash])).get(contentHash)
      : undefined;
  };
  const found: Difference[] = [];
  for (const difference of differences) {
    const { path, aspects } = difference;
    if (!path || aspects?.length !== 1 || aspects[0]!.name !== 'content') break;
    const [before, after] = [await read(readings.a, path), await read(readings.b, path)];
    if (!before || !after) break;
    const dates = occurrences(before, year) - occurrences(after, year);
    if (dates <= 0 || Math.abs(after.length - before.length) > dates * LONGEST_DATE) break;
    found.push(difference);
  }
  return found;
}

/** Links that led to a file in the original image, and lead nowhere now. */
export function brokenLinks(readings: Both<Reading>): string[] {
  const leadsSomewhere = (root: TreeNode, path: string): boolean => {
    const target = resolvePath(root, path);
    return target !== undefined && nodeAt(root, target) !== undefined;
  };
  const [before, after] = [rootOf(readings.a), rootOf(readings.b)];
  return [...walkTree(after)]
    .filter(
      ([path, { attributes }]) =>
        attributes.type === 'symlink' && !leadsSomewhere(after, path) && leadsSomewhere(before, path),
    )
    .map(([path]) => toText(path));
}

function baseLayersOf({ images: [image] }: Reading): string {
  return image!.layers
    .slice(0, originsOf(image!).baseLayers)
    .map(({ diffId }) => diffId)
    .join();
}

/** `differences` are those between the original image, A, and the image with the edits, B. */
export function unintendedChanges(
  differences: Difference[],
  readings: Both<Reading>,
  candidates: Candidate[],
  unstable: UnstableFiles,
): Difference[] {
  const intended = intendedFiles(candidates);
  const variables = editsOf(candidates).flatMap(({ edit }) =>
    edit.kind === 'env' ? `config.Env.${edit.name}` : [],
  );
  const pinnedOtherBase =
    candidates.some(({ causes }) => causes.includes('unpinned-base')) &&
    baseLayersOf(readings.a) !== baseLayersOf(readings.b);
  const isExpected = (difference: Difference): boolean => {
    const { path, field, cause, change } = difference;
    if (DRIFT_CAUSES.includes(cause)) return !pinnedOtherBase;
    if (path === undefined) return variables.includes(field!) || unstable.explain(difference);
    if (intended.some((matcher) => matcher.test(path)) || leftoverAt(toByteString(path), 'file')) return true;
    if (change === 'changed' && flakyCauseOf(path)) return true;
    // A file that is made from a removed one can lose its content without an error.
    const [before = 0, after = before] = [readings.a, readings.b].map((one) => attributesAt(one, path)?.size);
    if (after < before / 2 && !candidates.some((candidate) => targetsFile(candidate, path))) return false;
    return unstable.explain(difference) || (change === 'changed' && TIME_CAUSE.test(cause));
  };
  return differences.filter((difference) => !isExpected(difference));
}
