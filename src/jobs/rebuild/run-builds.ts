// Runs the one or two builds of a rebuild, and sets up what differs between them.
import { statSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { throwIfInterrupted, writeError } from '../../base/errors.js';
import { resolveLimits } from '../../base/limits.js';
import type { SourceRecipe } from '../../source/recipe.js';
import { bytesOf } from '../../source/text.js';
import { givesFlag } from './arguments.js';
import { buildAndSave } from './build-and-save.js';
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
 * copy. `instead` replaces parts of the recipe.
 */
export type BuildRunner = (
  which: 'first' | 'second',
  label: string,
  instead?: Partial<SourceRecipe>,
) => Promise<Side>;

/** Copies the context now, so that an edit during the first build is not reported as a difference. */
export async function prepareBuilds(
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
  return async (which, label, instead) => {
    const from = which === 'first' ? recipe : copy;
    // If both builds ran within one clock tick, a time stamp that they write would be equal by chance.
    const wait = which === 'first' ? 0 : Math.max(0, earliest - Date.now());
    await setTimeout(wait, undefined, { signal }).catch(() => throwIfInterrupted(signal));
    onStatus?.(
      `${label}, with ${request.builder.name}${from === recipe ? '' : ', from a copy of the context'}`,
    );
    const file = join(folder, `${label.replace(' ', '-')}.tar`);
    const { args = [], launcher } = which === 'second' ? request.variations : {};
    const job = {
      // `the first build`, but `build 3`.
      label: /\d$/.test(label) ? label : `the ${label}`,
      recipe: { ...from, ...instead },
      builderArgs: [...request.ownArgs, ...builderArgs, ...args],
      launcher,
      rewritesTimes: request.fixedTime !== undefined,
      file,
      umask: varied && from === copy ? otherUmask() : undefined,
      signal,
      onOutput,
      onWarning,
    };
    earliest = (await buildAndSave(request.builder, job)) + TIME_STEP * 1000;
    return { input: file, label };
  };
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
