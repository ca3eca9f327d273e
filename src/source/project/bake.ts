// The JSON of `docker buildx bake --print`.
import { resolve } from 'node:path';
import { arrayOr, isObject, objectOr, stringOr, type Json, type JsonObject } from '../../base/json.js';
import type { ProjectBuild, ProjectTool } from './types.js';
import { contextFrom, csvOf, flagsOf, pairsOf, stringsOf } from './values.js';

/** Newer versions of buildx escape HCL's `${` and `%{` in their output. */
const unescaped = (text: string): string => text.replace(/([$%])\1\{/g, '$1{');

/** A string in buildx 0.13, and an object in later versions. */
function secretOf(secret: Json | undefined, directory: string): string {
  if (typeof secret === 'string')
    return secret.replace(/(?<=(?:^|,)(?:src|source)=)[^,]+/, (path) => resolve(directory, path));
  return csvOf(
    pairsOf(secret).map(([key, value]) => [key, key === 'src' ? resolve(directory, value) : value]),
  );
}

function sshOf(key: Json | undefined): string {
  if (typeof key === 'string') return key;
  const { id, paths } = objectOr(key);
  return [stringOr(id) ?? 'default', stringsOf(paths).join(',')].filter(Boolean).join('=');
}

function buildOf(target: JsonObject, directory: string): ProjectBuild {
  const contextOf = (value: string): string => contextFrom(directory, value.replace(/^cwd:\/\//, ''));
  return {
    context: contextOf(stringOr(target.context) ?? '.'),
    dockerfile: stringOr(target.dockerfile)?.replace(/^cwd:\/\/(.*)/s, (_, path: string) =>
      resolve(directory, path),
    ),
    inlineDockerfile: unescaped(stringOr(target['dockerfile-inline']) ?? '') || undefined,
    target: stringOr(target.target) || undefined,
    platforms: stringsOf(target.platforms).filter(Boolean),
    buildArgs: Object.fromEntries(pairsOf(target.args, unescaped)),
    buildContexts: Object.fromEntries(pairsOf(target.contexts, contextOf)),
    builderArgs: [
      ...flagsOf(
        'label',
        pairsOf(target.labels, unescaped).map((pair) => pair.join('=')),
      ),
      ...flagsOf(
        'secret',
        arrayOr(target.secret).map((secret) => secretOf(secret, directory)),
      ),
      ...flagsOf('ssh', arrayOr(target.ssh).map(sshOf)),
      ...flagsOf(
        'add-host',
        pairsOf(target['extra-hosts']).map((pair) => pair.join(':')),
      ),
      ...flagsOf('network', [stringOr(target.network)]),
    ],
    tags: stringsOf(target.tags),
  };
}

export const bake: ProjectTool = {
  noun: 'target',
  commands: (files, name) => [
    [
      ...['docker', 'buildx', 'bake', ...flagsOf('file', files), '--print', '--progress=quiet'],
      // Even with --print, Bake would empty each file that an output names as its `dest`.
      '--set=*.output=type=cacheonly',
      ...(name === undefined ? [] : ['--', name]),
    ],
  ],
  // A Bake file may be JSON too. What it has beyond plain targets and groups, only Bake can resolve.
  isResolved: (document) =>
    isObject(document.target) &&
    Object.keys(document).every((key) => key === 'target' || key === 'group') &&
    Object.values(document.target).every((one) => isObject(one) && !one.inherits && !one.matrix),
  parse: ({ target, group }, { directory }) => ({
    builds: new Map(
      Object.entries(objectOr(target)).map(([name, one]) => [name, buildOf(objectOr(one), directory)]),
    ),
    groups: new Map(
      Object.entries(objectOr(group)).map(([name, one]) => [name, stringsOf(objectOr(one).targets)]),
    ),
  }),
};
