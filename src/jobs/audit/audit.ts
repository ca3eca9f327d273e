import { byCodeUnit } from '../../base/bytes.js';
import { DscError } from '../../base/errors.js';
import { resolveLimits } from '../../base/limits.js';
import { normalExclusions } from '../../image/tree/exclusions.js';
import { DEFAULT_LEVEL, LEVELS } from '../../image/tree/levels.js';
import { refuseLevelWithoutFiles } from '../../image/noise-free/views.js';
import { readSoundImages } from '../../image/read.js';
import type { Reading } from '../../image/result.js';
import type { Plan } from '../../source/plan/types.js';
import { Source } from '../../source/source.js';
import { auditDockerfile, type DockerfileAudit, type DockerfileJob } from './dockerfile/dockerfile.js';
import { editsFor } from './edits.js';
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

type Plans = Map<string | undefined, Plan | undefined>;

/** One plan for each platform of the images or, without an image, of the recipe. */
function plansFor(source: Source | undefined, reading: Reading | undefined): Plans {
  const platforms = reading ? reading.images.map(({ platform }) => platform) : source!.platforms;
  return new Map([...new Set(platforms)].map((platform) => [platform, source?.plan(platform)]));
}

async function checkDockerfile(plans: Plans, job: DockerfileJob): Promise<DockerfileAudit> {
  const audits: DockerfileAudit[] = [];
  for (const plan of plans.values()) {
    if (!plan) continue;
    if (audits.length === 0) job.ignored.readComments(plan);
    audits.push(await auditDockerfile(plan, job));
  }
  // The plans of several platforms mostly give the same findings. Each is kept once.
  const findings = new Map(audits.flatMap((one) => one.findings).map((one) => [JSON.stringify(one), one]));
  const warnings = [...audits.flatMap((one) => one.warnings), ...job.ignored.warnings];
  return { findings: [...findings.values()], warnings, commands: audits[0]?.commands };
}

type ImagesAudit = Pick<Audit, 'images' | 'findings' | 'inherited' | 'warnings'>;

async function checkImages(reading: Reading, plans: Plans, options: AuditOptions): Promise<ImagesAudit> {
  const { level = DEFAULT_LEVEL, excludeLabel = [] } = options;
  const limits = resolveLimits(options.limits);
  const audits = [];
  for (const image of reading.images)
    audits.push(
      await auditImage(image, { reading, plan: plans.get(image.platform), level, excludeLabel, limits }),
    );
  const placed = (findings: Finding[], image: number): Finding[] =>
    findings.map((finding) => withoutUndefined({ ...finding, image }));
  return {
    images: audits.map(({ summary }) => withoutUndefined(summary)),
    findings: audits.flatMap(({ own }, image) => placed(own, image)),
    inherited: audits.flatMap(({ inherited }, image) => placed(inherited, image)),
    warnings: audits.flatMap(({ warnings }) => warnings),
  };
}

async function checkAll(
  source: Source | undefined,
  reading: Reading | undefined,
  ignored: IgnoredRules,
  options: AuditOptions,
): Promise<ImagesAudit & Pick<Audit, 'commands'> & { plan?: Plan }> {
  const plans = plansFor(source, reading);
  const dockerfile =
    source && (await checkDockerfile(plans, { source, ignored, predicts: !reading, options }));
  const images = reading && (await checkImages(reading, plans, options));
  return {
    plan: [...plans.values()][0],
    images: images?.images ?? [],
    commands: dockerfile?.commands,
    findings: [...(dockerfile?.findings ?? []), ...(images?.findings ?? [])],
    inherited: images?.inherited ?? [],
    warnings: [
      ...new Set([reading?.notes, dockerfile?.warnings, images?.warnings].flatMap((list) => list ?? [])),
    ],
  };
}

/** Names what will keep a build from reproducing, from its Dockerfile, one image of it, or both. */
export async function audit(input: AuditInput, options: AuditOptions = {}): Promise<Audit> {
  checkRequest(input, options);
  refuseLevelWithoutFiles(options);
  const { level = DEFAULT_LEVEL, failOn = 'error', ignoreRules = [] } = options;
  const ignored = new IgnoredRules(ignoreRules);
  const exclusions = normalExclusions(options);
  const source = input.source && (await Source.open(input.source, options));
  const keep = { budget: resolveLimits(options.limits)['content-budget'] };
  const reading =
    input.image === undefined ? undefined : await readSoundImages(input.image, { ...options, keep });
  const all = await checkAll(source, reading, ignored, options).finally(() => reading?.close());

  const kept = (findings: Finding[]): Finding[] =>
    findings.filter((finding) => !ignored.covers(finding)).sort(inOrder);
  const findings = kept(all.findings);
  const { plan } = all;
  return withoutUndefined({
    holds:
      failOn === 'never' || findings.every((finding) => severityRank(finding) > SEVERITIES.indexOf(failOn)),
    level,
    failOn,
    dockerfile: source?.located?.file,
    input: reading?.label,
    images: all.images,
    commands: all.commands,
    findings,
    edits: options.suggestEdits && plan ? editsFor(source!.located!.text, plan, findings) : undefined,
    inherited: kept(all.inherited),
    ignored: all.findings.length - findings.length,
    ...exclusions,
    ignoreNoise: options.ignoreNoise || undefined,
    warnings: all.warnings,
  });
}
