// Runs one build without cache, saves the image to a file, and removes it from the builder's store.
import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { DscError, throwIfInterrupted } from '../../base/errors.js';
import type { SourceRecipe } from '../../source/recipe.js';
import { givesFlag, recipeArguments, withoutFlag } from './arguments.js';
import { queryBuilder, COMMANDS, flagsOf, type Builder } from './builders.js';
import { ownCaches } from './cache-mounts.js';
import { StoreCleanup } from './store-cleanup.js';
import { runProgram, type Outcome } from './program.js';
import { stopByFailing, stopProgram } from './stop.js';

export interface Build {
  /** As messages name it: `the first build`. */
  label: string;
  recipe: SourceRecipe;
  builderArgs: readonly string[];
  /** Where the image is saved. */
  file: string;
  umask?: number;
  /** A command, with its arguments, that starts the builder. */
  launcher?: string[];
  /** BuildKit gives each file the time SOURCE_DATE_EPOCH. It then writes `file` itself, and nothing enters the store. */
  rewritesTimes?: boolean;
  /** Called with the image's name while it is in the store. The image is then not saved. */
  use?: (image: string) => Promise<void>;
  signal?: AbortSignal;
  onOutput?: (line: string) => void;
  /** Called for anything that could not be removed, also when the build fails. */
  onWarning: (message: string) => void;
}

const DEBUG_LINE = /^time="[^"]*" level=(?:debug|info) /;

async function ownFlags(builder: Builder, tag: string | undefined, build: Build): Promise<string[]> {
  // The value is a line of CSV.
  const destination = `"dest=${build.file.replaceAll('"', '""')}"`;
  if (build.rewritesTimes)
    return ['build', '--no-cache', `--output=type=oci,${destination},rewrite-timestamp=true`];
  // For podman and buildah, only the debug log shows which containers and images belong to this build.
  if (!tag) return ['--log-level=debug', 'build', '--no-cache', '--force-rm'];
  const known = await flagsOf(builder, 'build', build.signal);
  const loads = known.has('--load') && !givesFlag(build.builderArgs, '--output', '-o');
  const extra = [...(known.has('--force-rm') ? ['--force-rm'] : []), ...(loads ? ['--load'] : [])];
  return ['build', '--no-cache', ...extra, '--tag', tag];
}

function failure(what: string, { ending, tail }: Outcome, hint: string): DscError {
  return new DscError('build-failed', `${what} (${ending})${tail && `:\n${tail}`}`, hint);
}

/** Returns the time at which the builder ended. */
export async function buildAndSave(builder: Builder, build: Build): Promise<number> {
  const { label, recipe, file, umask, signal, rewritesTimes, launcher = [] } = build;
  const builderArgs = rewritesTimes ? withoutFlag(build.builderArgs, '--output', '-o') : build.builderArgs;
  // With buildx and the containerd store, a tag is the only reliable way to find the image again.
  const tag =
    builder.name === 'docker' && !rewritesTimes ? `dsc-rebuild-${randomBytes(8).toString('hex')}` : undefined;
  const idFile = `${file}.id`;
  const caches = await ownCaches(builder, recipe.dockerfile, `${file}.caches`);
  const args = [
    ...(await ownFlags(builder, tag, build)),
    ...['--iidfile', idFile, ...recipeArguments(recipe), ...builderArgs, ...caches.args],
    // The log names the intermediate images.
    ...(givesFlag(builderArgs, '--quiet', '-q') ? ['--quiet=false'] : []),
    resolve(recipe.context),
  ];
  const cleanup = await StoreCleanup.watch(builder, tag, signal);
  const onLine = (line: string): boolean => {
    cleanup.read(line);
    if (DEBUG_LINE.test(line)) return false;
    build.onOutput?.(line);
    return true;
  };
  try {
    const stop = builder.name === 'docker' ? stopProgram : stopByFailing;
    const [program, ...words] = [...launcher, builder.program, ...args];
    const built = await runProgram(program!, words, { signal, stop, onLine, umask, env: caches.env });
    const ended = Date.now();
    const id = (await readFile(idFile, 'utf8').catch(() => '')).trim();
    if (id) cleanup.addImage(id);
    throwIfInterrupted(signal);
    if (!built.ok || !(tag ?? id)) {
      const hint = "These are the last lines of the builder's output. Add --verbose to see all of it.";
      throw failure(`${label} failed in ${builder.name}`, built, hint);
    }
    if (rewritesTimes) return ended;
    if (build.use) {
      await build.use(tag ?? id);
      return ended;
    }
    // Saved by ID, so that the temporary tag does not appear in a report or lock file.
    const image = tag
      ? (
          (await queryBuilder(builder, ['image', 'inspect', '--format', '{{.Id}}', tag], signal)).lines[0] ??
          ''
        ).trim() || tag
      : id;
    const saved = await runProgram(builder.program, COMMANDS[builder.name].save(image, file), {
      signal,
      stop,
    });
    throwIfInterrupted(signal);
    if (saved.ok) return ended;
    const hint =
      "Check the free space in TMPDIR, and that no flag after -- keeps the image out of the builder's store.";
    throw failure(`${builder.name} could not save ${label}`, saved, hint);
  } finally {
    await caches.remove?.();
    (await cleanup.remove()).forEach((message) => build.onWarning(message));
  }
}
