import { resolve } from 'node:path';
import { DscError } from '../../base/errors.js';
import { shorten } from '../../base/words.js';
import { normalExclusions } from '../../image/tree/exclusions.js';
import { DEFAULT_LEVEL, type Exclusions, type Level } from '../../image/tree/levels.js';
import type { ImageContent } from '../../image/result.js';
import { usableRecipe } from './lock/file.js';
import type { Lock, LockedBuild } from './lock/lock.js';
import { buildNamedFor } from './lock/pick.js';
import type { SourceRecipe } from '../../source/recipe.js';
import { departureOf, movedInstructions } from './first-difference.js';
import type { LockCheck, Verdict } from './result.js';
import type { CheckedSource } from './source-check.js';

export interface LockChoices extends Exclusions {
  name?: string;
  level?: Level;
  source?: Partial<SourceRecipe>;
}

/** A lock, with the caller's say on how to use it. */
export class LockUse {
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
      `${this.path} holds several builds, and none is named as this image is`,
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

  /** The recorded digests hold their exclusions, so no others can be used with them. */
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
        'Leave them out, since the lock has its own, or record again with these: dsc record --update';
      throw new DscError('usage', `the exclusions differ from those recorded in ${this.path}`, hint);
    }
    return recorded;
  }

  /** The recorded recipe, with what the caller gave laid over it. */
  recipeFor(image: ImageContent): SourceRecipe | undefined {
    const { source: given } = this.choices;
    const build = this.#build(image.names);
    if (!build) return given?.context === undefined ? undefined : { ...given, context: given.context };
    const recorded = usableRecipe(build.recipe, this.path, given?.context);
    const buildArgs = { ...recorded.buildArgs, ...given?.buildArgs };
    const buildContexts = { ...recorded.buildContexts, ...given?.buildContexts };
    return { ...recorded, ...given, context: recorded.context, buildArgs, buildContexts };
  }

  check(
    image: ImageContent,
    source: CheckedSource | undefined,
  ): { verdict: Verdict; check: LockCheck; notes: string[] } {
    const name = this.#pick(image.names);
    const build = this.#build(image.names);
    const level = this.choices.level ?? build?.level ?? DEFAULT_LEVEL;
    const record = build?.platforms.get(image.platform);
    const check: LockCheck = {
      build: name,
      level,
      recorded: record && { source: record.source, digest: record.digests[level] },
    };
    if (!build || !record || !source) {
      const holds = build
        ? `${name} for ${[...build.platforms.keys()].join(', ')} only`
        : this.#names() || 'no build';
      return { verdict: 'unrecorded', check, notes: [`${this.path} holds ${holds}`] };
    }
    if (source.summary.checksum !== record.source) {
      const unset = Object.entries(source.evaluation.recipe.buildArgs ?? {}).filter(
        ([key, value]) => value === null && process.env[key] === undefined,
      );
      const notes = unset.map(
        ([key]) => `the build argument ${key} comes from the environment, where it is not set`,
      );
      return {
        verdict: 'unrecorded',
        check: { ...check, moved: movedInstructions(source.summary.instructions, record) },
        notes,
      };
    }
    if (image.digests[level] === record.digests[level]) return { verdict: 'reproduced', check, notes: [] };
    return {
      verdict: 'not-reproduced',
      check: { ...check, departure: departureOf(image, record, level, source.evaluation.plan) },
      notes: [],
    };
  }

  /** The recorded platforms that none of `images` stands for. */
  uncheckedPlatforms(images: ImageContent[]): string[] {
    const builds = new Set(images.flatMap(({ names }) => this.#build(names) ?? []));
    const seen = new Set(images.map(({ platform }) => platform));
    return [...builds]
      .flatMap(({ platforms }) => [...platforms.keys()])
      .filter((platform) => !seen.has(platform));
  }
}
