// The JSON of `docker compose config`.
import { dirname, resolve } from 'node:path';
import { arrayOr, isObject, objectOr, stringOr, type Json, type JsonObject } from '../../base/json.js';
import type { ProjectBuild, ProjectTool } from './types.js';
import { contextFrom, csvOf, flagsOf, pairsOf, stringsOf } from './values.js';

/** Compose doubles each `$` in its output, so that the output is a Compose file again. */
const unescaped = (text: string): string => text.replaceAll('$$', '$');

function textOf(value: Json | undefined): string | undefined {
  return typeof value === 'string' && value ? unescaped(value) : undefined;
}

function secretOf(use: Json | undefined, project: JsonObject, directory: string): string {
  const { source, target } = isObject(use) ? use : { source: use, target: undefined };
  const secret = objectOr(objectOr(project.secrets)[stringOr(source) ?? '']);
  const [file, variable = ''] = [textOf(secret.file), textOf(secret.environment)];
  return csvOf([
    ['id', textOf(target ?? source) ?? ''],
    file ? ['src', resolve(directory, file)] : ['env', variable],
  ]);
}

function buildOf(name: string, service: JsonObject, project: JsonObject, directory: string): ProjectBuild {
  const build = objectOr(service.build);
  const platforms = stringsOf(build.platforms);
  return {
    context: contextFrom(directory, textOf(build.context) ?? '.'),
    dockerfile: textOf(build.dockerfile),
    inlineDockerfile: textOf(build.dockerfile_inline),
    target: textOf(build.target),
    platforms: platforms.length > 0 ? platforms : stringsOf([service.platform ?? null]),
    buildArgs: Object.fromEntries(pairsOf(build.args, unescaped)),
    buildContexts: Object.fromEntries(
      pairsOf(build.additional_contexts, (value) => contextFrom(directory, unescaped(value))),
    ),
    builderArgs: [
      ...flagsOf(
        'label',
        pairsOf(build.labels, unescaped).map((pair) => pair.join('=')),
      ),
      ...flagsOf(
        'secret',
        arrayOr(build.secrets).map((use) => secretOf(use, project, directory)),
      ),
      // Older versions print `ID: PATH`.
      ...flagsOf(
        'ssh',
        stringsOf(build.ssh).map((key) => key.replace(': ', '=')),
      ),
      ...flagsOf(
        'add-host',
        stringsOf(build.extra_hosts).map((host) => host.replace('=', ':')),
      ),
      ...flagsOf('network', [textOf(build.network)]),
    ],
    tags: [textOf(service.image) ?? `${stringOr(project.name)}-${name}`, ...stringsOf(build.tags)],
  };
}

/** A Compose file may be JSON too. It then has short forms or variables, which only Compose can resolve. */
function isResolvedService(value: Json | undefined): boolean {
  const { build = {}, platform, extends: parent } = objectOr(value);
  if (parent !== undefined || !isObject(build)) return false;
  const maps = [build.args, build.labels, build.additional_contexts];
  return (
    maps.every((map) => map === undefined || isObject(map)) &&
    !Object.values(objectOr(build.args)).includes(null) &&
    !JSON.stringify([build, platform]).replaceAll('$$', '').includes('$')
  );
}

export const compose: ProjectTool = {
  noun: 'service',
  commands(files) {
    // Without a profile, Compose would leave out the services that have one.
    const words = [...flagsOf('file', files), '--profile=*', 'config', '--format=json'];
    return [
      ['docker', 'compose', ...words],
      ['docker-compose', ...words],
    ];
  },
  isResolved: ({ services, include }) =>
    isObject(services) && include === undefined && Object.values(services).every(isResolvedService),
  parse(project, { directory, file }) {
    const home = file === undefined ? directory : dirname(file);
    const builds = Object.entries(objectOr(project.services))
      .filter(([, service]) => isObject(objectOr(service).build))
      .map(([name, service]) => [name, buildOf(name, objectOr(service), project, home)] as const);
    return { builds: new Map(builds), groups: new Map() };
  },
};
