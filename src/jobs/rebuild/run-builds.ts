// Runs the one or two builds of a rebuild, and sets up what differs between them.
import { statSync } from 'node:fs';
import { mkdir, mkdtemp, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { throwIfInterrupted, writeError } from '../../base/errors.js';
import { resolveLimits } from '../../base/limits.js';
import { locateDockerfile } from '../../source/locate.js';
import type { SourceRecipe } from '../../source/recipe.js';
import { bytesOf } from '../../source/text.js';
import { givesFlag } from './arguments.js';
import { buildAndSave, type Build } from './build-and-save.js';
import { TIME_STEP } from './copy-tree.js';
import type { Request } from './request.js';
import { secondCheckout } from './second-checkout.js';
import type { RebuildOptions } from './types.js';

/** An IMAGE argument, and what reports call it. */
export interface Side {
  input: string;
  label: string;
}

/** A Dockerfile that came through a pipe is put in a file, since it is needed twice. */
async function explicitRecipe(
  { recipe, dockerfile: { path, text, builder } }: Request,
  folder: string,
): Promise<SourceRecipe> {
  if (path !== undefined && statSync(path).isFile() && !path.startsWith('/dev/'))
    return { ...recipe, dockerfile: path, builder };
  const dockerfile = join(folder, 'piped', 'Dockerfile');
  await mkdir(join(folder, 'piped'))
    .then(() => writeFile(dockerfile, bytesOf(text), 'latin1'))
    .catch((error: unknown) => Promise.reject(writeError(dockerfile, error)));
  return { ...recipe, dockerfile, builder };
}

function otherUmask(): number {
  const ours = process.umask(0o022);
  process.umask(ours);
  return ours & 0o020 ? 0o002 : 0o022;
}

/**
 * Runs one build and saves its image. The `first` of a pair is built from the context, and the `second` from the
 * copy. `instead` replaces parts of the recipe. With `use`, the image is lent to that and not saved.
 */
export type BuildRunner = (
  which: 'first' | 'second',
  label: string,
  instead?: Partial<SourceRecipe>,
  use?: Build['use'],
) => Promise<Side>;

/** Copies the context now, so that an edit during the first build is not reported as a difference. */
async function prepareOwnBuilds(
  request: Request,
  folder: string,
  options: RebuildOptions,
  onWarning: (message: string) => void,
): Promise<BuildRunner> {
  const { against, builderArgs = [], signal, onOutput, onStatus } = options;
  const varied = options.vary?.includes('umask') ?? false;
  const recipe = await explicitRecipe(request, folder);
  const copy =
    against === undefined || varied
      ? await secondCheckout(recipe, folder, {
          text: request.dockerfile.text,
          unknownIgnoreFile: givesFlag(builderArgs, '--ignorefile') !== undefined,
          time: Math.floor(Date.now() / 1000) + TIME_STEP,
          otherUmask: varied,
          limits: resolveLimits(options.limits),
          signal,
          onWarning,
        })
      : recipe;

  let earliest = copy === recipe || against === undefined ? 0 : Date.now() + TIME_STEP * 1000;
  return async (which, label, instead, use) => {
    const from = which === 'first' ? recipe : copy;
    // If both builds ran within one clock tick, a time stamp that they write would be equal by chance.
    const wait = which === 'first' ? 0 : Math.max(0, earliest - Date.now());
    await setTimeout(wait, undefined, { signal }).catch(() => throwIfInterrupted(signal));
    onStatus?.(
      `${label}, with ${request.builder.name}${from === recipe ? '' : ', from a copy of the context'}`,
    );
    const file = join(folder, `${label.replace(/\W/g, '-')}.tar`);
    const { args = [], launcher } = which === 'second' ? request.variations : {};
    const job = {
      // `the first build`, but `build 3`.
      label: /\d$/.test(label) ? label : `the ${label}`,
      recipe: { ...from, ...instead, buildContexts: { ...from.buildContexts, ...instead?.buildContexts } },
      builderArgs: [...request.ownArgs, ...builderArgs, ...args],
      launcher,
      rewritesTimes: request.fixedTime !== undefined,
      file,
      use,
      umask: varied && from === copy ? otherUmask() : undefined,
      signal,
      onOutput,
      onWarning,
    };
    earliest = (await buildAndSave(request.builder, job)) + TIME_STEP * 1000;
    return { input: file, label };
  };
}

/** Each build is preceded by those whose images it takes as `target:` or `service:` contexts. */
export async function prepareBuilds(
  request: Request,
  folder: string,
  options: RebuildOptions,
  onWarning: (message: string) => void,
): Promise<BuildRunner> {
  let run = await prepareOwnBuilds(request, folder, options, onWarning);
  const { builder, platform, resolved } = request.recipe;
  for (const [name, given] of Object.entries(resolved?.dependencies ?? {})) {
    const recipe = { ...given, builder, platform };
    const dockerfile = await locateDockerfile(recipe, resolveLimits(options.limits));
    const own = {
      ...request,
      recipe,
      dockerfile,
      ownArgs: given.resolved!.builderArgs,
      fixedTime: undefined,
    };
    const runBefore = await prepareBuilds(own, await mkdtemp(join(folder, 'needed-')), options, onWarning);
    const runAfter = run;
    run = async (which, label, instead, use) => {
      let side: Side | undefined;
      await runBefore(which, `${label} of ${given.project!.name}`, {}, async (image) => {
        const contexts = { ...instead?.buildContexts, [name]: `docker-image://${image}` };
        side = await runAfter(which, label, { ...instead, buildContexts: contexts }, use);
      });
      return side!;
    };
  }
  return run;
}

/** The two sides of a rebuild. */
export async function runBuilds(build: BuildRunner, against: string | undefined): Promise<[Side, Side]> {
  if (against === undefined)
    return [await build('first', 'first build'), await build('second', 'second build')];
  return [
    { input: against, label: against === '-' ? 'standard input' : against },
    await build('second', 'rebuild'),
  ];
}
