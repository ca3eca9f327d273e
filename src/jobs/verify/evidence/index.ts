// This folder looks in an image for evidence that it is stale: that it was not built from the source at hand.
import { provenanceIn, requestEntries, statementsAbout, type Provenance } from '../../../image/provenance.js';
import type { ImageContent, Reading } from '../../../image/result.js';
import { actsUndeclared } from '../../../source/plan/plan.js';
import { platformList } from '../../../source/plan/platform.js';
import { givenArguments } from '../../../source/recipe.js';
import type { Evaluation, Source } from '../../../source/source.js';
import { shown } from '../../../source/text.js';
import { Build, type BuildFacts } from './build.js';
import { checkConfig } from './config/index.js';
import { checkFiles } from './files/index.js';
import { checkHistory } from './history/index.js';
import { checkProvenance } from './check-provenance.js';
import { Findings, type Evidence } from './findings.js';
import { ownHistoryOf } from './history/own-history.js';

export type { Contradiction, Evidence, NotChecked } from './findings.js';

/** The build arguments that the provenance has and the recipe lacks. It may not choose the frontend. */
function missingArguments({ recipe }: Source, provenance: Provenance | undefined): [string, string][] {
  const given = givenArguments(recipe);
  const isUsable = (name: string): boolean => !actsUndeclared(name) || name === 'SOURCE_DATE_EPOCH';
  return (provenance ? requestEntries(provenance, 'build-arg:') : []).filter(
    ([name]) => !given.has(name) && isUsable(name),
  );
}

function isDeclared({ plan }: Evaluation, name: string): boolean {
  const declarations = plan?.dockerfile.instructions.filter(({ keyword }) => keyword === 'ARG') ?? [];
  return declarations.some(({ words }) => words.some((word) => word.split('=')[0] === name));
}

function factsOf(
  { recipe }: Source,
  image: ImageContent,
  provenance?: Provenance,
  platform?: string,
): BuildFacts {
  const given = Object.keys(recipe.buildContexts ?? {});
  const contexts = provenance ? requestEntries(provenance, 'context:') : [];
  return {
    platformGiven: platform !== undefined && platformList(platform).includes(image.platform),
    argumentsKnown: Boolean(provenance?.dockerfiles.length),
    unknownContexts: contexts.map(([name]) => name).filter((name) => !given.includes(name)),
  };
}

async function checkBuild(build: Build, findings: Findings): Promise<void> {
  const history = ownHistoryOf(build);
  checkHistory(build, history, findings);
  await checkFiles(build, history, findings);
  checkConfig(build, history, findings);
}

/**
 * Looks in an image for proof that it was not built from a source. `platform` is the one that the user named.
 * The evaluation that it returns has the build arguments that came from the provenance.
 */
export async function checkEvidence(
  source: Source,
  image: ImageContent,
  reading: Reading,
  platform?: string,
): Promise<{ evidence: Evidence; evaluation: Evaluation }> {
  const statements = await statementsAbout(image, reading, source.limits);
  const provenance = statements.map((statement) => statement && provenanceIn(statement)).find(Boolean);
  const missing = source.located ? missingArguments(source, provenance) : [];
  const evaluation = await source.withArguments(missing).evaluate(image.platform);
  const { plan } = evaluation;
  const findings = new Findings(plan?.file ?? '');
  if (!plan) findings.skip(undefined, 'there is no Dockerfile to say what the image should contain');
  else if (plan.foreign) findings.skip(undefined, 'the Dockerfile is for a frontend that dsc does not know');
  else
    await checkBuild(
      new Build(evaluation, plan, image, reading, factsOf(source, image, provenance, platform)),
      findings,
    );
  await checkProvenance(statements, evaluation, image, findings);
  const used = missing.map(([name]) => name).filter((name) => isDeclared(evaluation, name));
  const evidence = {
    ...findings.result(),
    ...(used.length > 0 && { argumentsFromProvenance: used.map(shown) }),
  };
  return { evidence, evaluation };
}
