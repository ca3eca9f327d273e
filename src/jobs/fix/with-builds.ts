// Fixes a Dockerfile by building it: the default.
import { cp } from 'node:fs/promises';
import { isDscError, writeError } from '../../base/errors.js';
import { splitLines } from '../../source/edit/layout.js';
import { lineage } from '../../source/plan/stages.js';
import type { Stage } from '../../source/plan/types.js';
import { audit, type Finding } from '../audit/index.js';
import { givesFlag } from '../rebuild/arguments.js';
import type { Request } from '../rebuild/request.js';
import { prepareBuilds } from '../rebuild/run-builds.js';
import type { Candidate } from './candidate.js';
import type { Job, Outcome } from './job.js';
import { imagePins, unpinnedImages } from './pin-images.js';
import { namesPackages, packagePins } from './pin-packages.js';
import { Proposer } from './propose.js';
import { MOST_ROUNDS, Search } from './search.js';
import { appliedEdits, remainingCauses, revertedEdits } from './summary.js';
import { Trials } from './trials.js';

/** Without `--layers`, buildah puts all steps into one layer, which hides the step that wrote a file. */
function builderArgsFor({ builder }: Request, given: string[] = []): string[] {
  return builder.name === 'buildah' && !givesFlag(given, '--layers') ? ['--layers', ...given] : given;
}

/** The stages that are only copied from are not in the image, so each of them is built once by itself. */
async function allPackagePins(job: Job, trials: Trials): Promise<Candidate[]> {
  const { recipe, editor, options, onWarning } = job;
  const { plan, text } = editor;
  const unpinned = (await audit({ source: recipe }, options)).findings.filter(({ rule }) =>
    /^unpinned-(?!base)/.test(rule),
  );
  for (const { line, message } of unpinned.filter((finding) => !namesPackages(finding)))
    onWarning(`${plan.file}:${line}: dsc cannot pin this: ${message}`);
  let findings = unpinned.filter(namesPackages);
  const take = (stages: Stage[]): Finding[] => {
    const lines = stages.flatMap(({ steps }) => steps.map(({ instruction }) => instruction.line));
    const taken = findings.filter(({ line }) => lines.includes(line!));
    findings = findings.filter((finding) => !taken.includes(finding));
    return taken;
  };
  const pins = await packagePins(job, take(lineage(plan)), trials.original);
  for (const stage of plan.stages) {
    const own = take([stage]);
    if (own.length === 0) continue;
    const untilStage = splitLines(text).slice(0, stage.steps.at(-1)!.instruction.endLine).join('');
    try {
      pins.push(...(await trials.inspect(untilStage, (reading) => packagePins(job, own, reading))));
    } catch (error) {
      if (!isDscError(error, 'build-failed')) throw error;
      onWarning(
        `${plan.file}:${own[0]!.line}: the packages are not pinned, because their stage does not build by itself`,
      );
    }
  }
  return pins;
}

async function searchForEdits(job: Job, request: Request, trials: Trials): Promise<Search> {
  const { editor, options, onWarning } = job;
  const images = options.pin ? await unpinnedImages(editor.plan, options) : [];
  const search = new Search(trials, await trials.start(), options.onStatus);
  const digests = await imagePins(editor, images, request.builder, onWarning);
  const pins = [
    ...digests.map(([first]) => first!),
    ...(options.pin ? await allPackagePins(job, trials) : []),
  ];
  const proposer = new Proposer(editor);
  if (!(await search.run(proposer, [...pins, ...proposer.coarseDates()])))
    onWarning(`dsc stopped after ${MOST_ROUNDS} rounds. Apply these edits, and run it again`);
  const otherDigests = digests.flatMap(([first, second]) =>
    second && !search.kept.includes(first!) ? second : [],
  );
  if (otherDigests.length > 0) await search.attempt(otherDigests);
  await search.dropUseless();
  return search;
}

export async function fixWithBuilds(job: Job, request: Request, folder: string): Promise<Outcome> {
  const { source, editor, onWarning } = job;
  const options = { ...job.options, builderArgs: builderArgsFor(request, job.options.builderArgs) };
  const runBuild = await prepareBuilds(request, folder, options, onWarning);
  const planOf = (text: string): typeof editor.plan => source.plan(undefined, { text })!;
  const trials = new Trials({ editor, planOf, path: request.dockerfile.path, runBuild, folder, options });
  const { trial, kept, reverted } = await searchForEdits(job, request, trials).finally(() => trials.close());
  const { text, comparison, problems, changes, extracted } = trial;
  if (extracted && !comparison.holds) {
    await cp(extracted, options.extract!, { recursive: true }).catch((error: unknown) =>
      Promise.reject(writeError(options.extract!, error)),
    );
  }
  comparison.warnings.forEach(onWarning);
  for (const { title, places } of remainingCauses(problems.filter(({ latent }) => latent)))
    onWarning(`a later build may still differ in /${places[0]}: ${title}`);
  return {
    holds: comparison.holds,
    builder: request.builder.name,
    builds: trials.builds,
    edits: appliedEdits(editor, kept),
    reverted: revertedEdits(editor, reverted),
    remaining: remainingCauses(problems.filter(({ latent }) => !latent)),
    changes: changes.map(({ path, field, change }) => ({
      ...(path === undefined ? { field } : { path }),
      change,
    })),
    comparison,
    text,
  };
}
