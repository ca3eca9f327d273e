// The three builders: how each is spoken to, and which one to use.
import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, isAbsolute, join } from 'node:path';
import { DscError, throwIfInterrupted } from '../../base/errors.js';
import { runProgram, type Outcome } from './program.js';
import type { BuilderName } from './types.js';

export interface Builder {
  /** What it is, which may not be what it is called: `docker` is sometimes podman's stand-in. */
  name: BuilderName;
  program: string;
}

interface Commands {
  /** Prints `ID REPOSITORY` for each image and name. */
  images: string[];
  containers: string[];
  removeContainers: string[];
  /** To Docker's format, which keeps the config's bytes. Converting to OCI would drop HEALTHCHECK. */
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
const ANSWER_MS = 120_000;

export function ask({ program }: Builder, args: string[], signal?: AbortSignal): Promise<Outcome> {
  const timeout = AbortSignal.timeout(ANSWER_MS);
  return runProgram(program, args, { signal: signal ? AbortSignal.any([signal, timeout]) : timeout });
}

/** The flags that a command's help lists. They differ by release, and for Docker by plug-in. */
export async function flagsOf(builder: Builder, command: string, signal?: AbortSignal): Promise<Set<string>> {
  const { lines } = await ask(builder, [command, '--help'], signal);
  return new Set(lines.flatMap((line) => /^\s{1,8}(?:-\w, )?(--[\w-]+)/.exec(line)?.[1] ?? []));
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Relative folders are passed over, since the checkout that is being built could supply the program. */
function onPath(name: string): string | undefined {
  const file = process.platform === 'win32' ? `${name}.exe` : name;
  const folders = (process.env.PATH ?? '').split(delimiter).filter((folder) => isAbsolute(folder));
  return folders.map((folder) => join(folder, file)).find(isProgram);
}

/** The first of `names` that is installed and answers. `passedOver` names those before it that did not answer. */
export async function findBuilder(
  names: readonly BuilderName[],
  signal?: AbortSignal,
): Promise<Builder & { passedOver: BuilderName[] }> {
  const failures = new Map<BuilderName, string>();
  for (const name of names) {
    const program = onPath(name);
    if (!program) continue;
    const builder = { name, program };
    if (name === 'docker' && /^podman /i.test((await ask(builder, ['--version'], signal)).lines[0] ?? '')) {
      builder.name = 'podman';
    }
    const { ok, tail, ending } = await ask(builder, COMMANDS[builder.name].images, signal);
    throwIfInterrupted(signal);
    if (ok) return { ...builder, passedOver: [...failures.keys()] };
    failures.set(name, `${name} does not answer (${ending}):\n${tail}`);
  }
  if (failures.size > 0) {
    const hint = 'Start it or mend its set-up, or name another with --builder.';
    throw new DscError('build-failed', [...failures.values()].join('\n'), hint);
  }
  const missing = names.length === 1 ? `${names[0]} is not` : `none of ${names.join(', ')} is`;
  const hint = 'Install a builder, or build twice in your own way and run `dsc compare A B`.';
  throw new DscError('not-found', `${missing} on PATH`, hint);
}
