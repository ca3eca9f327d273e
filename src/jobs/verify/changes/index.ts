// Explains a failed check from the lock file alone: which packages and files changed, where, and why.
import { toText } from '../../../base/bytes.js';
import { MANAGERS } from '../../../image/packages/index.js';
import { installedPackages } from '../../../image/packages/installed.js';
import { pinFix } from '../../../image/packages/owners.js';
import type { ImageContent, Reading } from '../../../image/result.js';
import type { Level } from '../../../image/tree/levels.js';
import { byImportance, CAUSES, type Cause } from '../../../noise/causes.js';
import { firstDifference } from '../first-difference.js';
import type { LockRecord } from '../lock/lock.js';
import type { Departure } from '../result.js';
import type { CheckedSource } from '../source-check.js';
import { reasonsFor, type Reason } from './causes.js';
import { changedLines, type ChangedLine } from './files.js';
import { BuildLayers } from './made-by.js';
import { PackageChanges } from './packages.js';
import type { ChangeGroup, FileChange, PackageChange } from './types.js';

export interface Mismatch {
  image: ImageContent;
  record: LockRecord;
  level: Level;
  source: CheckedSource;
}

const MOST_FILES = 1000;
const MOST_FIXES = 10;

/** The input must be open, and should have been read with the option `collect`. */
export async function explainMismatch(
  mismatch: Mismatch,
  reading: Reading,
): Promise<{ departure: Departure; changes: ChangeGroup[] }> {
  const { image, record, level, source } = mismatch;
  const departure = firstDifference(image, record, level, source.evaluation.plan);
  return { departure, changes: departure.layer ? await findChanges(mismatch, reading) : [] };
}

/** The groups come in the order of compare's causes. */
async function findChanges(
  { image, record, level, source }: Mismatch,
  reading: Reading,
): Promise<ChangeGroup[]> {
  const {
    plan,
    source: { limits },
  } = source.evaluation;
  const onlyFinalFiles = level === 'runtime' || level === 'rootfs';
  const layers = new BuildLayers(image, record, plan);
  const installed = record.packages && (await installedPackages(image, { reading, limits, withPaths: true }));
  const packages = new PackageChanges(installed, record.packages, image.root, layers, limits);
  const lines = (record.files ? changedLines(layers.written, record.files) : []).filter(
    (line) => !(line.hidden && onlyFinalFiles) && !packages.accountFor(line),
  );
  const reasons = await reasonsFor(lines, { image, origins: layers.origins, reading, limits });
  return [
    ...(layers.baseChanged ? [baseGroup(packages.list, layers)] : []),
    ...packageGroups(packages.list.filter(({ inBase }) => !inBase)),
    ...fileGroups(lines, reasons, layers),
  ];
}

function emptyGroup({ id, certainty, title }: Cause): ChangeGroup {
  return { cause: id, certainty, title, fixes: [], packages: [], files: [], fileCount: 0 };
}

function baseGroup(packages: PackageChange[], { from }: BuildLayers): ChangeGroup {
  const cause = CAUSES['base-image'];
  const title = 'The base image has changed since it was recorded';
  return {
    ...emptyGroup(cause),
    title,
    from,
    fixes: [cause.fix],
    packages: packages.filter(({ inBase }) => inBase),
  };
}

function packageGroups(packages: PackageChange[]): ChangeGroup[] {
  const fixes = MANAGERS.flatMap((manager) => {
    const own = packages.filter((one) => one.manager === manager.name);
    // A package that is new came with another one, and pinning that one keeps it out.
    const recorded = own.filter(({ a }) => a !== undefined);
    return own.length > 0 ? pinFix(manager, recorded.length > 0 ? recorded : own) : [];
  });
  return packages.length > 0 ? [{ ...emptyGroup(CAUSES['package-drift']), fixes, packages }] : [];
}

function fileChange(
  { written, scope, change, hidden }: ChangedLine,
  { detail }: Reason,
  layers: BuildLayers,
): FileChange {
  const { path } = written;
  const madeBy = layers.madeBy(layers.layerOf(path, hidden), path);
  return { path: toText(path), ...(scope !== 'path' && { folded: true }), change, hidden, detail, ...madeBy };
}

function fileGroups(lines: ChangedLine[], reasons: Reason[], layers: BuildLayers): ChangeGroup[] {
  const groups = new Map<string, [Cause, ChangeGroup]>();
  for (const [at, reason] of reasons.entries()) {
    const { cause, fix } = reason;
    if (!groups.has(cause.id)) groups.set(cause.id, [cause, emptyGroup(cause)]);
    const [, group] = groups.get(cause.id)!;
    if (++group.fileCount <= MOST_FILES) group.files.push(fileChange(lines[at]!, reason, layers));
    // compare's advice for an unknown cause needs both images.
    const text = fix ?? (cause.id === 'unexplained' ? undefined : cause.fix);
    if (text && group.fixes.length < MOST_FIXES && !group.fixes.includes(text)) group.fixes.push(text);
  }
  return [...groups.values()].sort(([a], [b]) => byImportance(a, b)).map(([, group]) => group);
}
