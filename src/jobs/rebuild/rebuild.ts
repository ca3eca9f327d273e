import { DscError } from '../../base/errors.js';
import { resolveLimits } from '../../base/limits.js';
import { shellWord } from '../../base/words.js';
import { readSoundImages, readSoundPair } from '../../image/read.js';
import type { Reading } from '../../image/result.js';
import { sourceChecksum, type SourceRecipe } from '../../source/index.js';
import { compareReadings } from '../compare/compare.js';
import type { Comparison } from '../compare/index.js';
import type { Both } from '../compare/types.js';
import type { Recording } from '../verify/record-result.js';
import { record } from '../verify/record.js';
import { findDatedFiles } from './dated-files.js';
import { epochOf, withFixedTimes } from './fixed-times.js';
import { imagesFor, openRelease, type Release } from './release/index.js';
import { suggestFlags } from './release/suggest-flags.js';
import { takeFlags, type Taken } from './release/take-flags.js';
import { planOf, prepareRequest, type Request } from './request.js';
import { prepareBuilds, runBuilds, type Side } from './run-builds.js';
import { localContexts } from './second-checkout.js';
import type { DatedFile, Rebuild, RebuildOptions, ReleaseFlags } from './types.js';
import { inWorkspace } from './workspace.js';

interface Job {
  request: Request;
  options: RebuildOptions;
  release?: Release;
  taken?: Taken;
  /** In seconds since 1970. */
  start: number;
  /** With `record`: that of the source before the builds. */
  checksum?: string;
}

/** Builds twice without cache, or once for comparison with a released image, and compares. It removes everything that it creates. */
export async function rebuild(recipe: SourceRecipe, options: RebuildOptions = {}): Promise<Rebuild> {
  const asGiven = await prepareRequest(recipe, options);
  const release =
    options.against === undefined ? undefined : await openRelease(options.against, asGiven, options);
  try {
    const taken = release && (await takeFromRelease(release, asGiven, options));
    const request = await withFixedTimes(taken?.request ?? asGiven, options, release?.image);
    const checksum = await checksumToRecord(request, options);
    return await buildAndCompare({ request, options, release, taken, checksum, start: Date.now() / 1000 });
  } finally {
    await release?.reading.close();
  }
}

/** The flags are printed before the build starts, so that the user can stop it. */
async function takeFromRelease(
  { provenance, image }: Release,
  request: Request,
  options: RebuildOptions,
): Promise<Taken | undefined> {
  const taken = provenance && (await takeFlags(provenance, image.platform, request, options));
  if (taken?.flags.length) options.onStatus?.(`from the provenance: ${taken.flags.map(shellWord).join(' ')}`);
  if (taken?.notTaken.length)
    options.onStatus?.(`not taken from the provenance: ${taken.notTaken.join(', ')}`);
  return taken;
}

async function checksumToRecord({ recipe }: Request, options: RebuildOptions): Promise<string | undefined> {
  return (
    options.record && (await sourceChecksum(recipe, { ...options, strict: options.record.strict })).checksum
  );
}

async function buildAndCompare(job: Job): Promise<Rebuild> {
  const { request, options } = job;
  const warnings = [...request.warnings];
  const onWarning = (message: string): void => void warnings.push(message);
  const contexts = [request.recipe.context, ...localContexts(request.recipe).map(([, path]) => path)];
  try {
    const result = await inWorkspace(contexts, onWarning, async (folder) => {
      const sides = await runBuilds(
        await prepareBuilds(request, folder, options, onWarning),
        options.against,
      );
      return compareBuilds(sides, job).catch((error: unknown) => {
        throw error instanceof DscError
          ? new DscError(error.code, relabel(error.message, sides), error.hint)
          : error;
      });
    });
    return { ...result, warnings: [...warnings, ...result.warnings] };
  } catch (error) {
    for (const warning of warnings) options.onStatus?.(`warning: ${warning}`);
    throw error;
  }
}

async function compareBuilds(sides: [Side, Side], job: Job): Promise<Rebuild> {
  const { request, options, release } = job;
  const readings = await readSides(sides, job);
  try {
    const comparison = await compareReadings(readings, options);
    const recording = comparison.holds ? await recordBuild(sides[1], job) : undefined;
    return {
      ...comparison,
      a: release ? comparison.a : { ...comparison.a, label: sides[0].label },
      b: { ...comparison.b, label: sides[1].label },
      warnings: [...comparison.warnings, ...foldedLayerHint(request, comparison)].map((note) =>
        relabel(note, sides),
      ),
      builder: request.builder.name,
      builds: release ? 1 : 2,
      vary: request.variations.applied,
      fixedTime: request.fixedTime,
      release: release && releaseFlags(release, readings.b, comparison, job),
      datedFiles: release ? [] : await datedFiles(readings.b, comparison, job),
      ...(recording && { recording }),
    };
  } finally {
    await Promise.all([readings.a.close(), readings.b.close()]);
  }
}

/** A release may have more platforms than the one that was built. */
async function readSides([first, second]: [Side, Side], { release, options }: Job): Promise<Both<Reading>> {
  if (!release) {
    const [a, b] = await readSoundPair(first.input, second.input, options);
    return { a, b };
  }
  const b = await readSoundImages(second.input, options);
  const images = imagesFor(release.reading, b.images[0]?.platform ?? '');
  return { a: { ...release.reading, images: images.length > 0 ? images : [release.image] }, b };
}

function releaseFlags(
  { image, provenance }: Release,
  { images: [built] }: Reading,
  { holds }: Comparison,
  job: Job,
): ReleaseFlags {
  const mode = !provenance ? 'none' : provenance.dockerfiles.length > 0 ? 'max' : 'min';
  const suggests = !holds && mode !== 'max' && built !== undefined;
  return {
    provenance: mode,
    taken: job.taken?.flags ?? [],
    notTaken: job.taken?.notTaken ?? [],
    suggested: suggests ? suggestFlags({ released: image, built }, job.request, job.options) : [],
  };
}

async function datedFiles(
  reading: Reading,
  { differences }: Comparison,
  { request, options, start }: Job,
): Promise<DatedFile[]> {
  const [image] = reading.images;
  if (!image) return [];
  return findDatedFiles(image, reading, {
    plan: planOf(request, options),
    during: [start, Date.now() / 1000],
    epoch: Number(epochOf(request, options)),
    differing: new Set(differences.map(({ path }) => path)),
    limits: resolveLimits(options.limits),
  });
}

async function recordBuild(built: Side, { request, options, checksum }: Job): Promise<Recording | undefined> {
  if (checksum === undefined) return undefined;
  if ((await checksumToRecord(request, options)) !== checksum)
    throw new DscError(
      'changed',
      'the source changed while it was built, so nothing is recorded',
      'Run it again.',
    );
  const recording = await record(built.input, { ...options, ...options.record, source: request.recipe });
  return { ...recording, input: built.label };
}

/** Replaces the paths of the temporary image files, which no longer exist when the user reads the text. */
function relabel(text: string, sides: Side[]): string {
  return sides.reduce(
    (result, { input, label }) => (input === '-' ? result : result.replaceAll(input, () => label)),
    text,
  );
}

function foldedLayerHint({ builder }: Request, { differences }: Comparison): string[] {
  const folded =
    builder.name === 'buildah' && differences.some(({ step }) => /; (?:RUN|COPY|ADD) /.test(step ?? ''));
  return folded
    ? ['buildah put all the steps in one layer. To see which step made each file, add: -- --layers']
    : [];
}
