import { DscError } from '../../../base/errors.js';
import { arrayOr, objectOr, parseJson, stringOr, type JsonObject } from '../../../base/json.js';
import type { Limits } from '../../../base/limits.js';
import { collect } from '../../../formats/compression/chunks.js';
import type { ImageContent, Reading } from '../../../image/result.js';
import { actsUndeclared, type PlanInput } from '../../../source/plan/plan.js';
import type { Plan, Step } from '../../../source/plan/types.js';
import { givenArguments } from '../../../source/recipe.js';
import type { Evaluation } from '../../../source/source.js';
import { textOf } from '../../../source/text.js';
import type { Findings } from './findings.js';

const SUBJECT = { field: 'provenance' };
const PREDICATE = /^https:\/\/slsa\.dev\/provenance\/(v0\.2|v1)$/;
const PROXY = /^(http|https|ftp|no|all)_proxy$/i;

/** What BuildKit says of a build, in either version of SLSA. */
interface Provenance {
  /** `target`, `build-arg:NAME` and so on. */
  request: JsonObject;
  /** Only `mode=max` has these. There are several if the build used other builds. */
  dockerfiles: string[];
}

async function statementsAbout(
  image: ImageContent,
  reading: Reading,
  limits: Limits,
): Promise<(JsonObject | undefined)[]> {
  const statements: (JsonObject | undefined)[] = [];
  for (const { subject = '', blobs } of reading.artifacts) {
    for (const blob of image.manifestDigests.includes(subject) ? blobs : []) {
      const type = blob.annotations?.['in-toto.io/predicate-type'];
      if (blob.mediaType !== 'application/vnd.in-toto+json' || (type !== undefined && !PREDICATE.test(type)))
        continue;
      try {
        const bytes = await collect(reading.openBlob(blob), limits['json-size']);
        const statement = bytes && objectOr(parseJson(bytes, limits));
        if (!statement || PREDICATE.test(stringOr(statement.predicateType) ?? '')) statements.push(statement);
      } catch (error) {
        if (!(error instanceof DscError) || ['changed', 'interrupted', 'network'].includes(error.code))
          throw error;
        statements.push(undefined);
      }
    }
  }
  return statements;
}

function provenanceIn(statement: JsonObject): Provenance | undefined {
  const { invocation, metadata, buildDefinition, runDetails, buildType } = objectOr(statement.predicate);
  if (!/buildkit/.test(stringOr(buildType ?? objectOr(buildDefinition).buildType) ?? '')) return undefined;
  const request =
    objectOr(invocation).parameters ?? objectOr(objectOr(buildDefinition).externalParameters).request;
  const details =
    objectOr(metadata)['https://mobyproject.org/buildkit@v1#metadata'] ??
    objectOr(objectOr(runDetails).metadata).buildkit_metadata;
  const dockerfiles = arrayOr(objectOr(objectOr(details).source).infos)
    .flatMap((info) => stringOr(objectOr(info).data) ?? [])
    .map((data) => textOf(Buffer.from(data, 'base64')));
  return request === undefined ? undefined : { request: objectOr(objectOr(request).args), dockerfiles };
}

/** The first of our steps that the other plan does not have. Comments and unused stages make no difference. */
function firstDifference(ours: Plan, theirs: Plan): Step | undefined {
  const [mine, others] = [ours, theirs].map(({ stages }) => stages.flatMap(({ steps }) => steps)) as [
    Step[],
    Step[],
  ];
  const differing = mine.find(({ definition }, at) => definition !== others[at]?.definition);
  return differing ?? (others.length > mine.length ? mine.at(-1) : undefined);
}

function checkClaims(
  { request, dockerfiles }: Provenance,
  evaluation: Evaluation,
  plan: Plan,
  platform: string,
  findings: Findings,
): void {
  const { source, recipe } = evaluation;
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
  const target = stringOr(request.target);
  if (
    !compare(
      [{ recipe: { ...recipe, target } }],
      `it is ${target ? `the stage ${target}` : 'the last stage'}; name that with --target`,
    )
  )
    return;
  if (dockerfiles.length === 0) {
    return findings.skip(
      undefined,
      'the provenance has no Dockerfile or arguments: build with --provenance mode=max',
      2,
    );
  }
  compare(
    dockerfiles.map((text) => ({ text })),
    'it was built from a Dockerfile that differs from here on',
  );
  // The client passes some arguments on by itself, from its environment and its configuration.
  const ours = givenArguments(recipe);
  const theirs = Object.entries(request).flatMap(([key, value]) => {
    const name = /^build-arg:(.*)$/s.exec(key)?.[1];
    const automatic = name !== undefined && (actsUndeclared(name) || PROXY.test(name)) && !ours.has(name);
    return name === undefined || automatic ? [] : [[name, stringOr(value) ?? ''] as const];
  });
  compare(
    [{ recipe: { ...recipe, buildArgs: Object.fromEntries(theirs) } }],
    'this line had another --build-arg',
  );
}

/** Checks the BuildKit provenance that is attached to the image, if there is any. */
export async function checkProvenance(
  evaluation: Evaluation,
  image: ImageContent,
  reading: Reading,
  findings: Findings,
): Promise<void> {
  for (const statement of await statementsAbout(image, reading, evaluation.source.limits)) {
    if (!statement) {
      findings.skip(undefined, 'the provenance cannot be read');
      continue;
    }
    const subjects = arrayOr(statement.subject).flatMap((subject) =>
      Object.entries(objectOr(objectOr(subject).digest)).map(
        ([algorithm, hex]) => `${algorithm}:${stringOr(hex)}`,
      ),
    );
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
    const provenance = provenanceIn(statement);
    if (provenance && evaluation.plan)
      checkClaims(provenance, evaluation, evaluation.plan, image.platform, findings);
  }
}
