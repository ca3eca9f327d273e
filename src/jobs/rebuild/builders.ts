// The three supported builders: their commands, and how one is chosen.
import { DscError, throwIfInterrupted } from '../../base/errors.js';
import { findProgram } from '../../base/find-program.js';
import { runProgram, type Outcome } from './program.js';
import type { BuilderName } from './types.js';

export interface Builder {
  /** The real builder. The program named `docker` is sometimes a wrapper around podman. */
  name: BuilderName;
  program: string;
}

interface Commands {
  /** Prints `ID REPOSITORY` for each image and name. */
  images: string[];
  containers: string[];
  removeContainers: string[];
  /** Saves in Docker's format, which keeps the config's bytes. Converting to OCI would drop HEALTHCHECK. */
  save: (image: string, file: string) => string[];
}

const DOCKER: Commands = {
  images: ['images', '--all', '--no-trunc', '--format', '{{.ID}} {{.Repository}}'],
  containers: ['ps', '--all', '--quiet', '--no-trunc'],
  removeContainers: ['rm', '--force'],
  save: (image, file) => ['save', '-o', file, image],
};

export const COMMANDS: Record<BuilderName, Commands> = {
  docker: DOCKER,
  podman: { ...DOCKER, containers: [...DOCKER.containers, '--external'] },
  buildah: {
    images: ['images', '--all', '--no-trunc', '--format', '{{.ID}} {{.Name}}'],
    containers: ['containers', '--quiet', '--notruncate'],
    removeContainers: ['rm'],
    save: (image, file) => ['push', '--quiet', image, `docker-archive:${file}`],
  },
};

/** For commands that only list or remove. A daemon that hangs must not hang dsc. */
const QUERY_TIMEOUT_MS = 120_000;

export function queryBuilder({ program }: Builder, args: string[], signal?: AbortSignal): Promise<Outcome> {
  const timeout = AbortSignal.timeout(QUERY_TIMEOUT_MS);
  return runProgram(program, args, { signal: signal ? AbortSignal.any([signal, timeout]) : timeout });
}

/** The flags that a command's help lists. They differ by release, and for Docker by plug-in. */
export async function flagsOf(builder: Builder, command: string, signal?: AbortSignal): Promise<Set<string>> {
  const { lines } = await queryBuilder(builder, [command, '--help'], signal);
  return new Set(lines.flatMap((line) => /^\s{1,8}(?:-\w, )?(--[\w-]+)/.exec(line)?.[1] ?? []));
}

/** The first of `names` that is installed and responds. `skipped` lists earlier ones that did not respond. */
export async function findBuilder(
  names: readonly BuilderName[],
  signal?: AbortSignal,
): Promise<Builder & { skipped: BuilderName[] }> {
  const failures = new Map<BuilderName, string>();
  for (const name of names) {
    const program = findProgram(name);
    if (!program) continue;
    const builder = { name, program };
    if (
      name === 'docker' &&
      /^podman /i.test((await queryBuilder(builder, ['--version'], signal)).lines[0] ?? '')
    ) {
      builder.name = 'podman';
    }
    const { ok, tail, ending } = await queryBuilder(builder, COMMANDS[builder.name].images, signal);
    throwIfInterrupted(signal);
    if (ok) return { ...builder, skipped: [...failures.keys()] };
    failures.set(name, `${name} does not respond (${ending}):\n${tail}`);
  }
  if (failures.size > 0) {
    const hint = 'Start it or fix its setup, or choose another builder with --builder.';
    throw new DscError('build-failed', [...failures.values()].join('\n'), hint);
  }
  const missing = names.length === 1 ? `${names[0]} is not` : `none of ${names.join(', ')} is`;
  const hint = 'Install a builder, or build twice yourself and run `dsc compare A B`.';
  throw new DscError('not-found', `${missing} on PATH`, hint);
}
