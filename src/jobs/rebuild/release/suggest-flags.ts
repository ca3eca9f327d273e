// The flags that a release's config and history imply. They are guesses, so they are printed and never used.
import { objectOr, stringOr } from '../../../base/json.js';
import type { ImageContent } from '../../../image/result.js';
import { History, originsOf } from '../../../source/layers/index.js';
import { lineage, writesFiles } from '../../../source/plan/stages.js';
import type { Plan, Step } from '../../../source/plan/types.js';
import { givenArguments } from '../../../source/recipe.js';
import { BuildClock } from '../../audit/image/clock.js';
import { planOf, type Request } from '../request.js';
import type { RebuildOptions } from '../types.js';
import { isSafeArgument } from './take-flags.js';

interface Images {
  released: ImageContent;
  built: ImageContent;
}

const stepsOf = (plan: Plan | undefined): Step[] => (plan ? lineage(plan).flatMap(({ steps }) => steps) : []);
const lettersOf = (text: string): string => text.replace(/\W/g, '');

/** How many of a plan's steps are the last ones of the history. 0 unless all of them are. */
function stepsInHistory(plan: Plan | undefined, history: History): number {
  const steps = stepsOf(plan).filter(({ instruction }) => writesFiles(instruction));
  const entries = history.align(steps);
  const isThere = ({ instruction: { words } }: Step, at: number): boolean =>
    words.at(-1)?.includes('$') === true ||
    lettersOf(entries![at]!.raw).includes(lettersOf(words.at(-1) ?? ''));
  return entries && steps.every(isThere) ? steps.length : 0;
}

function impliedTarget(
  released: ImageContent,
  request: Request,
  options: RebuildOptions,
): string | undefined {
  const history = new History(released);
  const fit = (target: string | undefined): number =>
    stepsInHistory(planOf({ ...request, recipe: { ...request.recipe, target } }, options), history);
  const names = [...request.dockerfile.text.matchAll(/^\s*FROM\s.*\sAS\s+(\S+)/gim)].map(([, name]) => name);
  return [request.recipe.target, ...names].reduce((best, name) => (fit(name) > fit(best) ? name : best));
}

/** Builders put the arguments in front of each RUN: `|2 A=1 B=two words /bin/sh -c ...`. */
function argumentsInHistory(image: ImageContent, plan: Plan | undefined): [string, string][] {
  return originsOf(image, plan).ownHistory.flatMap(({ raw }) => {
    const [, amount, text = ''] = /^(?:RUN )?\|(\d+) (.*?) \/\S/s.exec(raw) ?? [];
    const pairs = text.split(/ (?=[A-Za-z_]\w*=)/, Number(amount ?? 0));
    return pairs.map((pair): [string, string] => [pair.split('=', 1)[0]!, pair.slice(pair.indexOf('=') + 1)]);
  });
}

function settingsOf({ config }: ImageContent, keyword: string): Map<string, string | undefined> {
  const { Labels, Env } = objectOr(config.config);
  if (keyword === 'LABEL')
    return new Map(Object.entries(objectOr(Labels)).map(([key, value]) => [key, stringOr(value)]));
  const lines = Array.isArray(Env) ? Env.map((line) => stringOr(line) ?? '') : [];
  return new Map(lines.map((line) => [line.split('=', 1)[0]!, line.slice(line.indexOf('=') + 1)]));
}

/** `ENV KEY=$NAME` and `LABEL KEY=$NAME` show the value of an argument. Returns its name by key. */
function argumentsShownBy(keyword: string, plan: Plan | undefined): Map<string, string> {
  const pairs = stepsOf(plan).flatMap(({ instruction }) =>
    instruction.keyword !== keyword
      ? []
      : instruction.words.flatMap((word, at): [string, string][] => {
          const name = at % 2 === 1 && /^"?\$\{?(\w+)\}?"?$/.exec(word)?.[1];
          return name ? [[instruction.words[at - 1]!.replaceAll('"', ''), name]] : [];
        }),
  );
  return new Map(pairs);
}

/** The variables or labels that the release has and the rebuild does not. */
function missingSettings({ released, built }: Images, keyword: string): [string, string][] {
  const ours = settingsOf(built, keyword);
  return [...settingsOf(released, keyword)].flatMap(([key, value]) =>
    value === undefined || ours.get(key) === value ? [] : [[key, value]],
  );
}

function impliedArguments(images: Images, plan: Plan | undefined, request: Request): Map<string, string> {
  const ours = new Map([...argumentsInHistory(images.built, plan), ...givenArguments(request.recipe)]);
  const shown = ['ENV', 'LABEL'].flatMap((keyword) => {
    const names = argumentsShownBy(keyword, plan);
    return missingSettings(images, keyword).flatMap(([key, value]): [string, string][] =>
      names.has(key) ? [[names.get(key)!, value]] : [],
    );
  });
  const epoch = new BuildClock(images.released, originsOf(images.released, plan)).epoch;
  const all = new Map([...argumentsInHistory(images.released, plan), ...shown]);
  if (epoch?.used) all.set('SOURCE_DATE_EPOCH', String(epoch.value));
  return new Map([...all].filter(([name, value]) => isSafeArgument(name) && ours.get(name) !== value));
}

/** As words of a command line. Labels come last, after a `--`. */
export function suggestFlags(images: Images, request: Request, options: RebuildOptions): string[] {
  const { released, built } = images;
  const target = impliedTarget(released, request, options);
  const plan = planOf({ ...request, recipe: { ...request.recipe, target } }, options);
  const setByDockerfile = stepsOf(plan).flatMap(({ instruction: { keyword, words } }) =>
    keyword === 'LABEL' ? words : [],
  );
  const labels = missingSettings(images, 'LABEL')
    .filter(([key]) => !setByDockerfile.some((word) => word.replaceAll('"', '') === key))
    .map(([key, value]) => `--label=${key}=${value}`);
  return [
    ...(target === request.recipe.target ? [] : [`--target=${target}`]),
    ...(released.platform === built.platform ? [] : [`--platform=${released.platform}`]),
    ...[...impliedArguments(images, plan, request)].map(([name, value]) => `--build-arg=${name}=${value}`),
    ...(labels.length > 0 ? ['--', ...labels] : []),
  ];
}
