// Takes the flags of a build from its provenance. That is someone else's text, so only what is named here is taken:
// never a secret, SSH access, a network mode, an entitlement, a frontend or a path.
import { stringOr } from '../../../base/json.js';
import { shorten } from '../../../base/words.js';
import { requestEntries, type Provenance } from '../../../image/provenance.js';
import { withFlags, type SourceRecipe } from '../../../source/recipe.js';
import { givesFlag, recipeArguments, valuesOfFlag } from '../arguments.js';
import type { Request } from '../request.js';
import type { RebuildOptions } from '../types.js';
import { pinBaseImages } from './base-images.js';

export interface Taken {
  request: Request;
  /** As words of a command line. */
  flags: string[];
  /** What the release was built with and the user has to give, in words. */
  notTaken: string[];
}

const STAGE_NAME = /^[a-z][\w.-]{0,255}$/i;
const ARGUMENT_NAME = /^[a-z_][\w.-]{0,255}$/i;
const LABEL_KEY = /^[^=\0]{1,4096}$/;
/** These choose a frontend or a proxy, or set up the builder. */
const BUILDER_SETTING = /^(BUILDKIT_|BUILDAH_|(http|https|ftp|no|all)_proxy$)/i;
const SECRET_NAME =
  /(TOKEN|SECRET|PASSWORD|PASSWD|(^|_)PASS|CREDENTIALS?|(^|_)AUTH|(API|ACCESS|PRIVATE|SSH)_?KEY)(_|$)/i;
/** Linux takes no more in one argument of a program. */
const LONGEST_VALUE = 100_000;

export const isSafeArgument = (name: string): boolean =>
  ARGUMENT_NAME.test(name) && !BUILDER_SETTING.test(name) && !SECRET_NAME.test(name);

const isSafeValue = (value: string): boolean => value.length <= LONGEST_VALUE && !value.includes('\0');

/** The entries of the request whose keys start with `prefix`, without the ones that the user has given. */
function entriesOf(provenance: Provenance, prefix: string, given: string[]): [string, string][] {
  return requestEntries(provenance, prefix).filter(([name]) => !given.includes(name));
}

/** The names in a repeated `--flag NAME=VALUE`. */
const namesGiven = (words: string[], flag: string): string[] =>
  valuesOfFlag(words, flag).map((value) => value.split('=', 1)[0]!);

function othersNotTaken(provenance: Provenance, recipe: SourceRecipe, words: string[]): string[] {
  const { request, dockerfileName = 'Dockerfile', usesSecrets } = provenance;
  const contexts = [...Object.keys(recipe.buildContexts ?? {}), ...namesGiven(words, '--build-context')];
  return [
    ...(dockerfileName !== 'Dockerfile' && recipe.dockerfile === undefined
      ? [`--file ${dockerfileName}`]
      : []),
    ...entriesOf(provenance, 'context:', contexts).map(([name]) => `--build-context ${name}`),
    ...(request['force-network-mode'] && !givesFlag(words, '--network') ? ['--network'] : []),
    ...(request['add-hosts'] && !givesFlag(words, '--add-host') ? ['--add-host'] : []),
    ...(usesSecrets && !givesFlag(words, '--secret', '--ssh') ? ['--secret or --ssh'] : []),
  ];
}

/** The user's own flags win, on either side of the `--`. */
export async function takeFlags(
  provenance: Provenance,
  platform: string,
  request: Request,
  options: RebuildOptions,
): Promise<Taken> {
  const { recipe: given } = request;
  const { builderArgs: words = [] } = options;
  const target = stringOr(provenance.request.target) ?? '';
  const args = entriesOf(provenance, 'build-arg:', [
    ...Object.keys(given.buildArgs ?? {}),
    ...namesGiven(words, '--build-arg'),
  ]);
  const isTaken = ([name, value]: [string, string]): boolean => isSafeArgument(name) && isSafeValue(value);
  const taken: Partial<SourceRecipe> = {
    ...(given.target === undefined && !givesFlag(words, '--target') && STAGE_NAME.test(target) && { target }),
    ...(given.platform === undefined &&
      !givesFlag(words, '--platform') &&
      /^\w+(\/\w+){1,2}$/.test(platform) && { platform }),
    buildArgs: Object.fromEntries(args.filter(isTaken)),
  };
  const labels = entriesOf(provenance, 'label:', namesGiven(words, '--label'))
    .filter(([key, value]) => LABEL_KEY.test(key) && isSafeValue(value))
    .map(([key, value]) => `--label=${key}=${value}`);

  const recipe = withFlags(given, taken);
  const bases = await pinBaseImages(provenance, { ...request, recipe }, options);
  const notTaken = [
    ...args.filter((one) => !isTaken(one)).map(([name]) => `--build-arg ${name}`),
    ...othersNotTaken(provenance, given, words),
    ...bases.notTaken,
  ];
  return {
    request: { ...request, recipe, ownArgs: [...request.ownArgs, ...labels, ...bases.flags] },
    flags: [...recipeArguments({ context: given.context, ...taken }), ...labels, ...bases.flags],
    notTaken: notTaken.map((text) => shorten(text, 200)),
  };
}
