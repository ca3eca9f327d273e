import { BARE_DIGEST_HINT, refuseUnproven, uncheckedParts } from '../../image/fingerprint/check.js';
import { mergeNoise, type IgnoredNoise } from '../../image/noise-free/ignored-noise.js';
import { viewFor } from '../../image/noise-free/views.js';
import { ignoresNoise } from '../../image/tree/digests.js';
import { normalExclusions } from '../../image/tree/exclusions.js';
import { isTreeLevel, LEVELS, type Exclusions } from '../../image/tree/levels.js';
import { parseChecksumFile, type ChecksumLine, type Which } from './checksum-file.js';
import { readDigests, type DigestedImage, type DigestOptions } from './digest.js';

export interface DigestCheckOptions extends Omit<DigestOptions, 'level'> {
  /** Throw if an image has its digest, but runtimes read it differently, which a digest does not cover. */
  strict?: boolean;
}

export interface DigestCheck extends Which {
  input: string;
  ok: boolean;
  /** Absent for an image that is in the input and that no line covers. */
  expected?: string;
  /** The digests found at that level. */
  actual: string[];
}

export interface DigestCheckResult extends Required<Exclusions> {
  ok: boolean;
  checks: DigestCheck[];
  /** If a digest in the file ignores noise: what was ignored, in all the images together. */
  noise?: IgnoredNoise;
  warnings: string[];
}

function checkInput(input: string, lines: ChecksumLine[], images: DigestedImage[]): DigestCheck[] {
  const covered = new Set<DigestedImage>();
  const checks = lines.map(({ digest: expected, level, platform, name }): DigestCheck => {
    const candidates = images.filter(
      (image) =>
        (platform === undefined || image.platform === platform) &&
        (name === undefined || image.names.includes(name)),
    );
    const matching = candidates.filter((image) => viewFor(image, expected).digests[level] === expected);
    for (const image of matching) covered.add(image);
    return {
      input,
      platform,
      name,
      ok: matching.length > 0,
      expected,
      actual: candidates.map((image) => viewFor(image, expected).digests[level]!),
    };
  });
  // An image that was added beside the listed ones must not pass unseen.
  const unlisted = checks.every(({ ok }) => ok) ? images.filter((image) => !covered.has(image)) : [];
  return [
    ...checks,
    ...unlisted.map((image) => ({
      input,
      platform: image.platform,
      name: image.names[0],
      ok: false,
      actual: [viewFor(image, lines[0]!.digest).digests[lines[0]!.level]!],
    })),
  ];
}

/** A checksum file has no fingerprints. */
function unprovenIn(image: DigestedImage, lines: ChecksumLine[]): string[] {
  const matching = lines.filter(({ digest, level }) => digest === viewFor(image, digest).digests[level]);
  const [strictest] = matching.sort((one, two) => LEVELS.indexOf(one.level) - LEVELS.indexOf(two.level));
  if (!strictest) return [];
  const { digest, level } = strictest;
  return uncheckedParts(viewFor(image, digest).fingerprint, { level, match: level });
}

/** Checks the lines of a file that `dsc digest` wrote. `label` names that file in errors. */
export async function checkDigests(
  file: Uint8Array,
  label: string,
  options: DigestCheckOptions = {},
): Promise<DigestCheckResult> {
  const byInput = new Map<string, ChecksumLine[]>();
  for (const line of parseChecksumFile(file, label)) {
    if (!byInput.has(line.input)) byInput.set(line.input, []);
    byInput.get(line.input)!.push(line);
  }
  const checks: DigestCheck[][] = [];
  const warnings: string[] = [];
  const unproven: string[] = [];
  let noise: IgnoredNoise | undefined;
  for (const [input, lines] of byInput) {
    const needsFiles = lines.some(({ level }) => isTreeLevel(level));
    const ignoreNoise = lines.some(({ digest }) => ignoresNoise(digest));
    const result = await readDigests(input, {
      ...options,
      ignoreNoise,
      level: needsFiles ? undefined : 'layers',
    });
    checks.push(checkInput(input, lines, result.images));
    noise = mergeNoise([noise, ...result.images.map((image) => image.noise?.ignored)]);
    const placed = (warning: string): string => `${input}: ${warning}`;
    warnings.push(...result.warnings.map(placed));
    unproven.push(...result.images.flatMap((image) => unprovenIn(image, lines)).map(placed));
  }
  if (options.ignoreNoise && !noise)
    warnings.push(`--ignore-noise has no effect: the digests in ${label} were made without it`);
  const ok = checks.flat().every((check) => check.ok);
  if (ok && options.strict) refuseUnproven(unproven, BARE_DIGEST_HINT);
  return {
    ok,
    checks: checks.flat(),
    ...normalExclusions(options),
    ...(noise && { noise }),
    warnings: [...new Set([...warnings, ...unproven])],
  };
}
