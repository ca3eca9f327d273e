// The summary in a record: the image's packages, and the files of the build's own layers. It only serves to
// explain a failed check. No verdict depends on it.
import type { Limits } from '../../../base/limits.js';
import { count } from '../../../base/words.js';
import { installedPackages, type Installed } from '../../../image/packages/installed.js';
import { packagesByName, versionOf, wordFor } from '../../../image/packages/owners.js';
import type { ImageContent, Reading } from '../../../image/result.js';
import { originsOf } from '../../../source/layers/index.js';
import type { Plan } from '../../../source/plan/types.js';
import { bytesInLock } from '../lock/format.js';
import type { LockRecord, PackageList } from '../lock/lock.js';
import { fileSummary } from './fold.js';
import { writtenPaths } from './written.js';

/** A record stays below 200 kB, also where Git gives its lines Windows line ends. */
const MOST_RECORD_BYTES = 190_000;
const MOST_PACKAGE_BYTES = 120_000;
/** The room for files changes in such steps, so that one more package does not change which directories are folded. */
const ROOM_STEP = 10_000;

export interface ImageSummary {
  baseLayers: number;
  packages: PackageList;
  warnings: string[];
}

function packageList(installed: Installed): Pick<ImageSummary, 'packages' | 'warnings'> {
  const packages: PackageList = {};
  const warnings: string[] = [];
  for (const [{ name }, found] of installed) {
    const versions = [...packagesByName(found ?? [])].map(([key, all]) => [key, wordFor(versionOf(all)!)]);
    if (found?.length) packages[name] = Object.fromEntries(versions) as Record<string, string>;
    const omitted = `the lock file does not list the image's ${name} packages`;
    if (!found) warnings.push(`${omitted}, because they could not be read`);
    if (bytesInLock({ packages }) <= MOST_PACKAGE_BYTES) continue;
    delete packages[name];
    warnings.push(`${omitted}, because ${count(versions.length, 'more line')} would make it too large`);
  }
  return { packages, warnings };
}

/** The part of the summary that needs the input to be open. */
export async function summarizeImage(
  image: ImageContent,
  plan: Plan | undefined,
  reading: Reading,
  limits: Limits,
): Promise<ImageSummary> {
  const installed = await installedPackages(image, { reading, limits });
  return { baseLayers: originsOf(image, plan).baseLayers, ...packageList(installed) };
}

/** Adds the summary to a record. The files get the room that the rest of the record leaves. */
export function withSummary(
  record: LockRecord,
  image: ImageContent,
  { baseLayers, packages }: ImageSummary,
  withFiles: boolean,
): LockRecord {
  const withPackages = { ...record, baseLayers, packages };
  if (!withFiles) return withPackages;
  const steps = Math.floor((MOST_RECORD_BYTES - bytesInLock(withPackages)) / ROOM_STEP);
  const files = fileSummary(writtenPaths(image, baseLayers), Math.max(steps, 1) * ROOM_STEP);
  return { ...withPackages, files };
}
