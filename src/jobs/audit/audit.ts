import { byCodeUnit } from '../../base/bytes.js';
import { DscError } from '../../base/errors.js';
import { resolveLimits } from '../../base/limits.js';
import { normalExclusions } from '../../image/tree/exclusions.js';
import { DEFAULT_LEVEL, LEVELS } from '../../image/tree/levels.js';
import { readSoundImages } from '../../image/read.js';
import type { Reading } from '../../image/result.js';
import { Source } from '../../source/source.js';
import { auditDockerfile } from './dockerfile/dockerfile.js';
import { IgnoredRules } from './ignore.js';
import { auditImage } from './image/image.js';
import { SEVERITIES, type Audit, type AuditInput, type AuditOptions, type Finding } from './types.js';

function checkRequest({ image, source }: AuditInput, { level, failOn }: AuditOptions): void {
  if (image === undefined && (!source || source.noDockerfile)) {
    throw new DscError(
      'usage',
      'there is nothing to audit',
      'Give an image, a source with a Dockerfile, or both.',
    );
  }
  if (level && !LEVELS.includes(level))
    throw new DscError('usage', `${level} is not a level`, `Give one of ${LEVELS.join(', ')}.`);
  if (failOn && failOn !== 'never' && !SEVERITIES.includes(failOn)) {
    throw new DscError(
      'usage',
      `${failOn} is not a severity`,
      `Give one of ${SEVERITIES.join(', ')} or never.`,
    );
  }
}

const severityRank = ({ severity }: Finding): number => SEVERITIES.indexOf(severity);

/** Most severe first, the Dockerfile's before the images', and each in the order of the build. */
function inOrder(a: Finding, b: Finding): number {
  return (
    severityRank(a) - severityRank(b) ||
    (a.image ?? -1) - (b.image ?? -1) ||
    (a.layer ?? Number.MAX_SAFE_INTEGER) - (b.layer ?? Number.MAX_SAFE_INTEGER) ||
    (a.line ?? 0) - (b.line ?? 0) ||
    byCodeUnit(a.rule, b.rule) ||
    byCodeUnit(a.path ?? a.field ?? '', b.path ?? b.field ?? '')
  );
}

/** Drops undefined members, so that the result equals its own JSON. */
function withoutUndefined<T extends object>(value: T): T {
  return Object.fromEntries(Object.entries(value).filter(([, member]) => member !== undefined)) as T;
}

type Gathered = Pick<Audit, 'images' | 'findings' | 'inherited' | 'warnings'>;

async function gather(
  source: Source | undefined,
  reading: Reading | undefined,
  ignored: IgnoredRules,
  options: AuditOptions,
): Promise<Gathered> {
  const { level = DEFAULT_LEVEL, excludeLabel = [] } = options;
  const limits = resolveLimits(options.limits);
  const parts: Partial<Gathered>[] = [{ warnings: reading?.notes }];
  const platforms = reading ? reading.images.map(({ platform }) => platform) : source!.platforms;
  const plans = new Map([...new Set(platforms)].map((platform) => [platform, source?.plan(platform)]));

  // The plans of several platforms mostly give the same findings. Each is kept once.
  const distinct = new Map<string, Finding>();
  for (const [at, plan] of [...plans.values()].entries()) {
    if (!plan) continue;
    if (at === 0) ignored.readComments(plan);
    const { findings, warnings } = await auditDockerfile(source!, plan, ignored, options);
    for (const finding of findings) distinct.set(JSON.stringify(finding), finding);
    parts.push({ warnings });
  }
  parts.push({ findings: [...distinct.values()], warnings: ignored.warnings });

  for (const [index, image] of reading?.images.entries() ?? []) {
    const job = { reading: reading!, plan: plans.get(image.platform), level, excludeLabel, limits };
    const { summary, own, inherited, warnings } = await auditImage(image, job);
    const placed = (finding: Finding): Finding => withoutUndefined({ ...finding, image: index });
    parts.push({
      images: [withoutUndefined(summary)],
      findings: own.map(placed),
      inherited: inherited.map(placed),
      warnings,
    });
  }
  return {
    images: parts.flatMap(({ images }) => images ?? []),
    findings: parts.flatMap(({ findings }) => findings ?? []),
    inherited: parts.flatMap(({ inherited }) => inherited ?? []),
    warnings: [...new Set(parts.flatMap(({ warnings }) => warnings ?? []))],
  };
}

/** Names what will keep a build from reproducing, from its Dockerfile, one image of it, or both. */
export async function audit(input: AuditInput, options: AuditOptions = {}): Promise<Audit> {
  checkRequest(input, options);
  const { level = DEFAULT_LEVEL, failOn = 'error', ignoreRules = [] } = options;
  const ignored = new IgnoredRules(ignoreRules);
  const exclusions = normalExclusions(options);
  const source = input.source && (await Source.open(input.source, options));
  const keep = { budget: resolveLimits(options.limits)['content-budget'] };
  const reading =
    input.image === undefined ? undefined : await readSoundImages(input.image, { ...options, keep });
  const all = await gather(source, reading, ignored, options).finally(() => reading?.close());

  const kept = (findings: Finding[]): Finding[] =>
    findings.filter((finding) => !ignored.covers(finding)).sort(inOrder);
  const findings = kept(all.findings);
  return withoutUndefined({
    holds:
      failOn === 'never' || findings.every((finding) => severityRank(finding) > SEVERITIES.indexOf(failOn)),
    level,
    failOn,
    dockerfile: source?.located?.file,
    input: reading?.label,
    images: all.images,
    findings,
    inherited: kept(all.inherited),
    ignored: all.findings.length - findings.length,
    ...exclusions,
    warnings: all.warnings,
  });
}
