import { DscError } from '../../../base/errors.js';
import { stringOr, type JsonObject } from '../../../base/json.js';
import { shorten } from '../../../base/words.js';
import {
  imagesUsed,
  provenanceIn,
  requestEntries,
  subjectsOf,
  type Provenance,
} from '../../../image/provenance.js';
import type { ImageContent } from '../../../image/result.js';
import { headCommit } from '../../../source/git.js';
import { actsUndeclared, type PlanInput } from '../../../source/plan/plan.js';
import type { Plan, Step } from '../../../source/plan/types.js';
import { givenArguments } from '../../../source/recipe.js';
import type { Evaluation } from '../../../source/source.js';
import { textOf } from '../../../source/text.js';
import type { Findings } from './findings.js';
import { shortName } from './history/history-text.js';

const SUBJECT = { field: 'provenance' };

/** The first of our steps that the other plan does not have. Comments and unused stages make no difference. */
function firstDifference(ours: Plan, theirs: Plan): Step | undefined {
  const [mine, others] = [ours, theirs].map(({ stages }) => stages.flatMap(({ steps }) => steps)) as [
    Step[],
    Step[],
  ];
  const differing = mine.find(({ definition }, at) => definition !== others[at]?.definition);
  return differing ?? (others.length > mine.length ? mine.at(-1) : undefined);
}

/** Plans the build as the provenance describes it, and compares that with the source's plan. */
function checkRequest(
  provenance: Provenance,
  { source, recipe }: Evaluation,
  plan: Plan,
  platform: string,
  findings: Findings,
): void {
  const { request, dockerfiles } = provenance;
  const target = stringOr(request.target);
  const compare = (variations: Partial<PlanInput>[], text: string): boolean => {
    const differences = variations.map((instead) => {
      try {
        return firstDifference(plan, source.plan(platform, instead)!);
      } catch (error) {
        if (!(error instanceof DscError)) throw error;
        return plan.stages.at(-1)!.steps[0];
      }
    });
    const agrees = differences.includes(undefined);
    if (agrees) findings.agree();
    else
      findings.contradict(
        differences[0]!.instruction.line,
        `the image's provenance says that ${text}`,
        SUBJECT,
      );
    return agrees;
  };
  const stage = target ? `the stage ${target}` : 'the last stage';
  if (!compare([{ recipe: { ...recipe, target } }], `it is ${stage}; name that with --target`)) return;
  if (dockerfiles.length === 0)
    return findings.skip(
      undefined,
      'the provenance has no Dockerfile or arguments: build with --provenance mode=max',
      2,
    );
  compare(
    dockerfiles.map((bytes) => ({ text: textOf(bytes) })),
    'it was built from a Dockerfile that differs from here on',
  );
  // The client passes some arguments on by itself, from its environment.
  const ours = givenArguments(recipe);
  const theirs = requestEntries(provenance, 'build-arg:').filter(
    ([name]) => ours.has(name) || !actsUndeclared(name),
  );
  compare(
    [{ recipe: { ...recipe, buildArgs: Object.fromEntries(theirs) } }],
    'this line had another --build-arg',
  );
}

/** Without the Dockerfile, the list of images still shows an edited FROM. */
function checkImages(provenance: Provenance, plan: Plan, findings: Findings): void {
  const used = new Set(imagesUsed(provenance).map(({ reference }) => shortName(reference)));
  if (
    used.size === 0 ||
    provenance.dockerfiles.length > 0 ||
    requestEntries(provenance, 'context:').length > 0
  )
    return;
  for (const { base, steps } of plan.stages) {
    const { words, instruction } = steps[0]!;
    if (
      base.kind !== 'image' ||
      base.pinned ||
      words[0]!.doubts.length > 0 ||
      used.has(shortName(base.reference))
    )
      continue;
    findings.warn(
      instruction.line,
      `the image's provenance does not list ${shorten(base.reference, 200)} among its images`,
    );
  }
}

/** Another commit can have the same source, so this only warns. */
async function checkRevision({ revision }: Provenance, context: string, findings: Findings): Promise<void> {
  const built = revision?.replace(/-dirty$/, '');
  const head = built && (await headCommit(context));
  if (!built || !head || head.startsWith(built)) return;
  const text = `the image's provenance says that it was built from commit ${shorten(built, 64)}, but the source is at ${head}`;
  findings.warn(undefined, text);
}

/** Checks the BuildKit provenance that is attached to the image, if there is any. */
export async function checkProvenance(
  statements: (JsonObject | undefined)[],
  evaluation: Evaluation,
  image: ImageContent,
  findings: Findings,
): Promise<void> {
  const { plan, recipe } = evaluation;
  for (const statement of statements) {
    if (!statement) {
      findings.skip(undefined, 'the provenance cannot be read');
      continue;
    }
    const [subjects, provenance] = [subjectsOf(statement), provenanceIn(statement)];
    if (subjects.length === 0)
      findings.skip(undefined, 'the provenance names no image, as for a build without a tag');
    else if (subjects.some((digest) => image.manifestDigests.includes(digest))) findings.agree();
    else {
      findings.contradict(
        undefined,
        `the image's provenance is about another image, ${subjects[0]}`,
        SUBJECT,
      );
      continue;
    }
    if (provenance) await checkRevision(provenance, recipe.context, findings);
    if (!provenance || !plan) continue;
    checkRequest(provenance, evaluation, plan, image.platform, findings);
    checkImages(provenance, plan, findings);
  }
}
