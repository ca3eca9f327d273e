import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { DscError } from '../../base/errors.js';
import { resolveLimits } from '../../base/limits.js';
import { normalExclusions } from '../../image/tree/exclusions.js';
import type { Exclusions, Level } from '../../image/tree/levels.js';
import { readImages, type ReadOptions } from '../../image/read.js';
import type { ImageContent, Reading } from '../../image/result.js';
import { LOCK_NAME } from './lock/lock.js';
import type { SourceRecipe } from '../../source/recipe.js';
import type { LockUse } from './against-lock.js';
import { holdExpectations, parseExpectation } from './expect.js';
import { VERDICTS, type Verdict, type Verification, type VerifiedImage } from './result.js';

export interface VerifyOptions extends Omit<ReadOptions, 'keep'> {
  /** The lock's path, or false for none. Default: dsc.lock in the working directory, if it is there and `expect` is not given. */
  lock?: string | false;
  /** Which build of the lock. */
  name?: string;
  /** The level at which to hold the image against the lock. Default: the recorded one. */
  level?: Level;
  /** Digests of any level, image IDs or manifest digests. */
  expect?: string[];
  /** With a `context`, the image is checked against that source. The rest overrides the lock's recipe. */
  source?: Partial<SourceRecipe>;
  /** Throws where the source checksum cannot see all that the build reads. */
  strict?: boolean;
}

const worst = (verdicts: Verdict[]): Verdict =>
  VERDICTS.find((verdict) => verdicts.includes(verdict)) ?? 'intact';

async function openLock(options: VerifyOptions): Promise<LockUse | undefined> {
  const path = options.lock ?? (!options.expect?.length && existsSync(LOCK_NAME) && LOCK_NAME);
  if (path === false) {
    const { name, level, source } = options;
    const needless =
      name !== undefined
        ? '--name'
        : level
          ? '--level'
          : source && source.context === undefined
            ? 'a source flag'
            : undefined;
    if (needless)
      throw new DscError(
        'usage',
        `${needless} has no effect without a lock`,
        'Give --lock FILE or --source DIR, or leave it out.',
      );
    return undefined;
  }
  const [{ readLock }, { LockUse }] = await Promise.all([
    import('./lock/file.js'),
    import('./against-lock.js'),
  ]);
  const lock = readLock(path, resolveLimits(options.limits));
  if (!lock)
    throw new DscError(
      'not-found',
      `cannot read ${path}: no such file`,
      'Make it with `dsc record`, or verify with --no-lock.',
    );
  return new LockUse(path, lock, options);
}

function describe(
  { names, platform, manifest, digests, layers }: ImageContent,
  exclusions: Required<Exclusions>,
): VerifiedImage {
  return {
    verdict: 'intact',
    names,
    platform,
    manifestDigest: manifest?.digest,
    digests,
    ...exclusions,
    layers: layers.map(({ digest, size, mediaType, compression, diffId, step }) => ({
      digest,
      size,
      mediaType,
      compression,
      diffId,
      step,
    })),
  };
}

/** Holds each image against the source and the lock, and adds what it finds to `result`. */
async function checkSources(
  reading: Reading,
  lock: LockUse | undefined,
  options: VerifyOptions,
  result: Verification,
): Promise<void> {
  const { Sources, sourceSummary, loopWarnings } = await import('./source-check.js');
  const sources = new Sources(reading, options);
  const givenContext = options.source?.context !== undefined;
  for (const [at, image] of reading.images.entries()) {
    const verified = result.images[at]!;
    const recipe = lock ? lock.recipeFor(image) : (options.source as SourceRecipe);
    const source = recipe && (await sources.check(recipe, image, givenContext));
    const locked = lock?.check(image, source);
    Object.assign(verified, {
      source: source && sourceSummary(source),
      evidence: source?.evidence,
      lock: locked?.check,
    });
    verified.verdict = worst([
      verified.verdict,
      locked?.verdict ?? 'intact',
      source?.evidence?.contradictions.length ? 'stale' : 'intact',
    ]);
    result.notes.push(...(locked?.notes ?? []));
    result.warnings.push(...(source?.warnings ?? []));
    if (lock && source && locked?.verdict === 'unrecorded')
      result.warnings.push(...loopWarnings(source, [lock.path, result.input]));
  }
  const beside =
    givenContext && !lock && options.lock !== false ? join(options.source!.context!, LOCK_NAME) : undefined;
  if (beside && existsSync(beside)) result.notes.push(`not checked: ${beside}, which --lock would consult`);
  const unchecked = lock?.uncheckedPlatforms(reading.images) ?? [];
  if (unchecked.length > 0)
    result.notes.push(`not checked: ${unchecked.join(', ')}, which the lock records too`);
}

/** Checks every digest of an input, then holds its images against expected digests, the source and the lock. */
export async function verify(input: string, options: VerifyOptions = {}): Promise<Verification> {
  const expect = (options.expect ?? []).map(parseExpectation);
  if (input === '-' && options.source?.dockerfile === '-') {
    throw new DscError(
      'usage',
      'the image and the Dockerfile cannot both come from standard input',
      'Put one in a file.',
    );
  }
  const lock = await openLock(options);
  const exclusionsFor = (names: string[]): Required<Exclusions> =>
    lock?.exclusionsFor(names) ?? normalExclusions(options);
  const reading = await readImages(input, options, exclusionsFor);
  try {
    const { format, artifacts, faults, checked, notes } = reading;
    const images = reading.images.map((image) => describe(image, exclusionsFor(image.names)));
    const warnings = reading.images.flatMap((image) => image.warnings);
    const result: Verification = {
      verdict: 'damaged',
      input,
      format,
      images,
      artifacts,
      faults,
      checked,
      notes: [...notes],
      warnings,
    };
    if (faults.length === 0) {
      for (const [at, expected] of (expect.length > 0
        ? holdExpectations(reading.images, expect)
        : []
      ).entries()) {
        Object.assign(images[at]!, {
          expected,
          verdict: expected.every(({ matches }) => matches) ? 'reproduced' : 'not-reproduced',
        });
      }
      if (lock || options.source) await checkSources(reading, lock, options, result);
      Object.assign(result, { verdict: worst(images.map(({ verdict }) => verdict)), lock: lock?.path });
    }
    return { ...result, notes: [...new Set(result.notes)], warnings: [...new Set(result.warnings)] };
  } finally {
    await reading.close();
  }
}
