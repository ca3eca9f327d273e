// The parts of the checksum, in the order that SPEC.md gives them.
import { realpathSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, posix, relative, resolve, sep } from 'node:path';
import { DscError, readError } from '../base/errors.js';
import { definitionFrom } from './plan/definition.js';
import { sortedByName } from './plan/plan.js';
import { literal } from './plan/scope.js';
import type { Plan, Read, Step } from './plan/types.js';
import { certain } from './plan/step.js';
import { givenArguments, type SourceRecipe } from './recipe.js';

export interface Part {
  line?: number;
  text: string;
  definition: string;
  reads: Read[];
  /** Absent for a directive or a flag. */
  step?: Step;
}

/** A path that a flag gives, from the context and with `/`. One that is absolute and outside stays absolute. */
export function fromContext(context: string, path: string): { path: string; inside: boolean } {
  const written = (isAbsolute(path) ? relative(context, path) : path).replaceAll(sep, '/');
  const clean = posix.normalize(written).replace(/(?<=.)\/$/s, '');
  const inside = clean !== '..' && !clean.startsWith('../') && !isAbsolute(clean);
  return { path: inside || !isAbsolute(path) ? clean : resolve(path).replaceAll(sep, '/'), inside };
}

function extraRead(context: string, path: string, inside: boolean): Read {
  const read = { how: 'extra' as const, exclude: [] };
  if (inside) return { ...read, context: { name: '', path: context }, path: certain(path) };
  try {
    const real = realpathSync(resolve(context, path));
    if (statSync(real).isDirectory())
      return { ...read, context: { name: path, path: real }, path: certain('') };
    return {
      ...read,
      context: { name: posix.dirname(path), path: dirname(real) },
      path: certain(basename(real)),
    };
  } catch (error) {
    throw readError(path, error).at('--extra-path');
  }
}

function setting(keyword: string, shown: string, fields: string[], reads: Read[] = []): Part {
  return { text: `${keyword} ${shown}`.trimEnd(), definition: definitionFrom(keyword, fields), reads };
}

function directiveParts({ syntax, foreign, dockerfile: { escape } }: Plan): Part[] {
  const parts: Part[] = [];
  if (syntax !== undefined && !foreign) parts.push({ ...setting('#syntax', '', [syntax]), text: '# syntax' });
  if (escape !== '\\') parts.push({ ...setting('#escape', '', [escape]), text: '# escape' });
  return parts;
}

function flagParts(recipe: SourceRecipe, plan: Plan | undefined): Part[] {
  const { context, platform, fullPermissions, extraPaths = [], extraStrings = [] } = recipe;
  // With no Dockerfile to say which arguments are used, all of them count.
  const given = sortedByName(givenArguments(recipe)).map(
    ([name, text]) => [name, literal(text).binding] as const,
  );
  const settings = plan?.settings ?? given;
  if (extraPaths.includes(''))
    throw new DscError('usage', '--extra-path is empty', 'For the whole context, give a dot.');
  const extras = new Map(
    extraPaths.map((written) => fromContext(context, written)).map(({ path, inside }) => [path, inside]),
  );
  return [
    ...settings.map(([name, binding]) => setting('--build-arg', name, [name, binding])),
    ...(platform === undefined ? [] : [setting('--platform', platform, [platform])]),
    ...(fullPermissions ? [setting('--full-permissions', '', [])] : []),
    ...sortedByName(extras).map(([path, inside]) =>
      setting('--extra-path', path, [path], [extraRead(context, path, inside)]),
    ),
    ...extraStrings.map((text) => setting('--extra-string', '', [text])),
  ];
}

/** `recipe.platform` is one platform in its normal form, or none. */
export function partsOf(recipe: SourceRecipe, plan: Plan | undefined): Part[] {
  const steps = (plan?.stages ?? []).flatMap((stage) => stage.steps);
  const instructions = steps.map((step): Part => {
    const { instruction, definition, reads } = step;
    return { line: instruction.line, text: instruction.text, definition, reads, step };
  });
  return [...(plan ? directiveParts(plan) : []), ...instructions, ...flagParts(recipe, plan)];
}
