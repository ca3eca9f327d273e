import { accessSync, constants, statSync } from 'node:fs';
import { DscError, writeError } from '../../base/errors.js';
import { DockerfileEditor } from '../../source/edit/index.js';
import type { Located } from '../../source/locate.js';
import type { SourceRecipe } from '../../source/recipe.js';
import { Source } from '../../source/source.js';
import { rebuild } from '../rebuild/index.js';
import { prepareRequest } from '../rebuild/request.js';
import { localContexts } from '../rebuild/second-checkout.js';
import { inWorkspace } from '../rebuild/workspace.js';
import { fixFromAudit } from './from-audit.js';
import type { Job } from './job.js';
import { patchOf, writeDockerfile } from './patch.js';
import type { Fix, FixOptions } from './types.js';
import { fixWithBuilds } from './with-builds.js';

function checkOptions(recipe: SourceRecipe, options: FixOptions): void {
  const { noBuild, image, record, write, builderArgs, vary, extract } = options;
  const refuse = (cause: string, hint: string): never => {
    throw new DscError('usage', cause, hint);
  };
  if (recipe.noDockerfile) refuse('fix needs a Dockerfile', 'Remove --no-dockerfile.');
  const { dockerfile } = recipe;
  if (dockerfile !== undefined && statSync(dockerfile, { throwIfNoEntry: false })?.isFIFO())
    refuse(
      `${dockerfile} is a pipe, and fix reads the Dockerfile more than once`,
      'Give a file, or -f - for standard input.',
    );
  if (recipe.platform?.includes(','))
    refuse('fix takes one platform at a time', 'Run it once for each platform.');
  if (image !== undefined && !noBuild)
    refuse(
      'an image is used only with --no-build',
      'Add --no-build, or check the image with `dsc rebuild --against`.',
    );
  if (record && !write)
    refuse('--record needs --write, because it records the edited Dockerfile', 'Add --write.');
  if (noBuild && (record || builderArgs?.length || vary?.length || extract !== undefined))
    refuse(
      '--no-build cannot be used with --record, --vary, --extract or flags after --',
      'Remove one of them.',
    );
}

/** Checked before the builds, so that they are not wasted. */
function checkWritable({ path, file }: Located): void {
  if (path === undefined || !statSync(path).isFile())
    throw new DscError(
      'usage',
      `--write cannot replace ${file}`,
      'Save the Dockerfile to a file, or apply the patch yourself.',
    );
  try {
    accessSync(path, constants.W_OK);
  } catch (error) {
    throw writeError(path, error);
  }
}

async function openJob(recipe: SourceRecipe, options: FixOptions, onWarning: Job['onWarning']): Promise<Job> {
  const source = await Source.open(recipe, options);
  const [located, plan] = [source.located!, source.plan()!];
  if (plan.foreign) {
    const cause = `${located.file} is written for the frontend ${plan.syntax}, which dsc cannot edit`;
    throw new DscError('unsupported', cause, 'Run `dsc rebuild`, and make the edits that it prints.');
  }
  if (options.write) checkWritable(located);
  return { recipe, source, editor: new DockerfileEditor(located.text, plan), options, onWarning };
}

/** Edits the Dockerfile until two builds of it match. It returns a patch, and writes only with `write`. */
export async function fix(recipe: SourceRecipe, options: FixOptions = {}): Promise<Fix> {
  checkOptions(recipe, options);
  const request = options.noBuild ? undefined : await prepareRequest(recipe, options);
  const warnings = new Set(request?.warnings);
  const onWarning = (message: string): void => void warnings.add(message);
  const job = await openJob(request?.recipe ?? recipe, options, onWarning);
  const { path, file, text: original } = job.source.located!;

  const contexts = [recipe.context, ...localContexts(recipe).map(([, directory]) => directory)];
  const { text, ...outcome } = request
    ? await inWorkspace(contexts, onWarning, (folder) => fixWithBuilds(job, request, folder))
    : await fixFromAudit(job);

  const written = options.write === true && text !== original;
  if (written) await writeDockerfile(path!, original, text);
  // The image can contain the Dockerfile, so only a build of the written file can be recorded.
  const recorded =
    options.record && outcome.holds ? await rebuild(recipe, { ...options, extract: undefined }) : undefined;
  return {
    ...outcome,
    holds: outcome.holds && recorded?.holds !== false,
    builds: outcome.builds + (recorded?.builds ?? 0),
    dockerfile: file,
    patch: patchOf(original, text, path, recipe.context),
    written,
    ...(recorded?.recording && { recording: recorded.recording }),
    warnings: [...warnings],
  };
}
