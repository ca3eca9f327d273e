import { resolve } from 'node:path';
import { DscError } from '../../base/errors.js';
import { shorten } from '../../base/words.js';
import { normalExclusions } from '../../image/tree/exclusions.js';
import { DEFAULT_LEVEL, type Exclusions, type Level } from '../../image/tree/levels.js';
import type { ImageContent, Reading } from '../../image/result.js';
import type { CollectOptions } from '../../image/packages/collect.js';
import { usableRecipe } from './lock/file.js';
import { mayIgnoreNoise, type Lock, type LockedBuild } from './lock/lock.js';
import { buildNamedFor } from './lock/pick.js';
import type { SourceRecipe } from '../../source/recipe.js';
import { movedInstructions } from './first-difference.js';
import { checkoutNotes } from './checkout-notes.js';
import type { Check } from './combine.js';
import type { LockCheck, MovedInstruction } from './result.js';
import { matchesRecord, unprovenByRecord } from './runtimes.js';
import { loopWarnings, type CheckedSource } from './source-check.js';
import { listedFiles } from './summary/listed-files.js';

const NO_SUMMARY =
  'this record is older than the lists of packages and files. The next one that is written will have them';

export interface LockChoices extends Exclusions {
  name?: string;
  level?: Level;
  source?: Partial<SourceRecipe>;
}

/** Checks images against one lock file. */
export class LockChecker {
  constructor(
    readonly path: string,
    private readonly lock: Lock,
    private readonly choices: LockChoices,
  ) {}

  /** By the name given, else by the image's repository, else the only one, or the only one with that context. */
  #pick(imageNames: string[]): string | undefined {
    const { name, source } = this.choices;
    const all = [...this.lock.keys()];
    const chosen = name ?? buildNamedFor(this.lock, imageNames);
    if (chosen !== undefined || all.length <= 1) return chosen ?? all[0];
    const contextOf = (one: string): string =>
      resolve(usableRecipe(this.lock.get(one)!.recipe, this.path).context);
    const here = all.filter(
      (one) => source?.context !== undefined && contextOf(one) === resolve(source.context),
    );
    if (here.length === 1) return here[0];
    throw new DscError(
      'usage',
      `${this.path} has several builds, and none has the name of this image`,
      `Pick one with --name: ${this.#names()}`,
    );
  }

  #names(): string {
    return shorten([...this.lock.keys()].join(', '), 400);
  }

  #build(imageNames: string[]): LockedBuild | undefined {
    const name = this.#pick(imageNames);
    return name === undefined ? undefined : this.lock.get(name);
  }

  /** The exclusions are hashed into the recorded digests, so no others can be used. */
  exclusionsFor(imageNames: string[]): Required<Exclusions> {
    const given = normalExclusions(this.choices);
    const build = this.#build(imageNames);
    if (!build) return given;
    const recorded = normalExclusions(build);
    if (
      given.exclude.length + given.excludeLabel.length > 0 &&
      JSON.stringify(given) !== JSON.stringify(recorded)
    ) {
      const hint =
        'Leave them out to use the recorded ones, or record again with the new ones: dsc record --update';
      throw new DscError('usage', `the exclusions differ from those recorded in ${this.path}`, hint);
    }
    return recorded;
  }

  get mayIgnoreNoise(): boolean {
    return mayIgnoreNoise(this.lock, this.choices.name);
  }

  /** Whether the image's build was recorded with `--ignore-noise`. Undefined if the lock file has no such build. */
  ignoresNoise({ names }: ImageContent): boolean | undefined {
    const build = this.#build(names);
    return build && build.noiseSet !== undefined;
  }

  /** The recorded recipe, overridden by what the caller gave. */
  recipeFor(image: ImageContent): SourceRecipe | undefined {
    const { source: given } = this.choices;
    const build = this.#build(image.names);
    if (!build) return given?.context === undefined ? undefined : { ...given, context: given.context };
    const recorded = usableRecipe(build.recipe, this.path, given?.context);
    if (given?.project && !recorded.project) {
      // The project replaces the flags that were typed, and the checksum tells whether they are the same.
      const typed = {
        dockerfile: undefined,
        target: undefined,
        buildArgs: undefined,
        buildContexts: undefined,
      };
      return { ...recorded, ...typed, ...given, context: given.context ?? '.' };
    }
    const project = recorded.project && { ...recorded.project, ...given?.project };
    const buildArgs = { ...recorded.buildArgs, ...given?.buildArgs };
    const buildContexts = { ...recorded.buildContexts, ...given?.buildContexts };
    return { ...recorded, ...given, context: recorded.context, buildArgs, buildContexts, project };
  }

  /** `input` is the IMAGE argument. `source` is absent if the lock file has no such build. */
  async check(
    image: ImageContent,
    source: CheckedSource | undefined,
    input: string,
    reading: Reading,
  ): Promise<Check> {
    const name = this.#pick(image.names);
    const build = this.#build(image.names);
    const level = this.choices.level ?? build?.level ?? DEFAULT_LEVEL;
    const record = build?.platforms.get(image.platform);
    const recorded = record && { source: record.source, digest: record.digests[level] };
    const lock: LockCheck = { build: name, level, recorded };
    const unrecorded = (notes: string[], moved?: MovedInstruction[]): Check => ({
      verdict: 'unrecorded',
      fields: { lock: moved ? { ...lock, moved } : lock },
      notes,
      warnings: source && loopWarnings(source, [this.path, input]),
    });

    if (!record || !source) return unrecorded([this.#contentsNote(name, build)]);
    if (source.summary.checksum !== record.source)
      return unrecorded(
        [...unsetArgumentNotes(source), ...(await checkoutNotes(source.evaluation, image.platform, record))],
        movedInstructions(source.summary.instructions, record),
      );
    if (matchesRecord(image, record, level))
      return { verdict: 'reproduced', fields: { lock }, unproven: unprovenByRecord(image, record, level) };
    const { explainMismatch } = await import('./changes/index.js');
    const { departure, changes } = await explainMismatch({ image, record, level, source }, reading);
    const notes = record.files || build?.noFiles ? [] : [NO_SUMMARY];
    return { verdict: 'not-reproduced', fields: { lock: { ...lock, departure }, changes }, notes };
  }

  /** What the scan must keep, so that a failed check can be explained without a second read. */
  toCollect(): CollectOptions {
    return { unlessHash: listedFiles(this.lock) };
  }

  #contentsNote(name: string | undefined, build: LockedBuild | undefined): string {
    if (!build) return `${this.path} has ${this.#names() || 'no build'}`;
    return `${this.path} has ${name} only for ${[...build.platforms.keys()].join(', ')}`;
  }

  /** The recorded platforms that are not among `images`. */
  uncheckedPlatforms(images: ImageContent[]): string[] {
    const builds = new Set(images.flatMap(({ names }) => this.#build(names) ?? []));
    const seen = new Set(images.map(({ platform }) => platform));
    return [...builds]
      .flatMap(({ platforms }) => [...platforms.keys()])
      .filter((platform) => !seen.has(platform));
  }
}

function unsetArgumentNotes({ evaluation }: CheckedSource): string[] {
  return Object.entries(evaluation.recipe.buildArgs ?? {})
    .filter(([key, value]) => value === null && process.env[key] === undefined)
    .map(([key]) => `the build argument ${key} comes from the environment, where it is not set`);
}
