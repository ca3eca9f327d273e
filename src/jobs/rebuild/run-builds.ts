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

export async function runBuilds(
  request: Request,
  folder: string,
  options: RebuildOptions,
  onWarning: (message: string) => void,
): Promise<[Side, Side]> {
  const { against, builderArgs = [], signal, onOutput, onStatus } = options;
  const varied = options.vary?.includes('umask') ?? false;
  const recipe = await explicitRecipe(request, folder);
  // Made first, so that an edit during the first build is not reported as a difference.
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
  const build = async (label: string, from: SourceRecipe): Promise<Side> => {
    // If both builds ran within one clock tick, a time stamp that they write would be equal by chance.
    await setTimeout(Math.max(0, earliest - Date.now()), undefined, { signal }).catch(() =>
      throwIfInterrupted(signal),
    );
    onStatus?.(
      `${label}, with ${request.builder.name}${from === recipe ? '' : ', from a copy of the context'}`,
    );
    const file = join(folder, `${label.replace(' ', '-')}.tar`);
    const umask = varied && from === copy ? otherUmask() : undefined;
    const job = {
      label: `the ${label}`,
      recipe: from,
      builderArgs,
      file,
      umask,
      signal,
      onOutput,
      onWarning,
    };
    earliest = (await buildAndSave(request.builder, job)) + TIME_STEP * 1000;
    return { input: file, label };
  };
  if (against === undefined) return [await build('first build', recipe), await build('second build', copy)];
  return [
    { input: against, label: against === '-' ? 'standard input' : against },
    await build('rebuild', copy),
  ];
}
