import { toByteString } from '../base/bytes.js';
import { DscError } from '../base/errors.js';
import { resolveLimits, type Limits } from '../base/limits.js';
import type { WorkOptions } from '../base/work-options.js';
import type { Dialect } from '../base/glob/rule.js';
import { Disks } from './context/disk.js';
import { takeExecutableFromGit } from './context/git-modes.js';
import { Hasher } from './context/hasher.js';
import { Selector, type SelectorOptions } from './context/select.js';
import { pinDependencies } from './dependencies.js';
import { hashParts, readInputs, selectParts, type HashedPart, type SelectedPart } from './evaluation.js';
import { imagesOf, resolveImages, type ResolveOptions } from './images.js';
import { checkDirectory, locateDockerfile, type Located } from './locate.js';
import { builderWarning, firstDisagreement } from './other-builder.js';
import { outcomeOf } from './outcome.js';
import { fromContext, partsOf } from './parts.js';
import { makePlan, type PlanInput } from './plan/plan.js';
import { platformList } from './plan/platform.js';
import type { Plan } from './plan/types.js';
import { checkRecipe, type SourceRecipe } from './recipe.js';
import { resolveRecipe } from './resolve.js';
import type { SourceImage, SourceWarning } from './result.js';
import { epochWarnings, ignoreWarnings, planWarnings, refuseUnseenInputs } from './warnings.js';

export interface SourceOptions extends WorkOptions, ResolveOptions {
  /** Throws `bad-source` where a warning would say that the checksum cannot see something. */
  strict?: boolean;
}

/** A source, read for one platform. */
export interface Evaluation {
  source: Source;
  /** Its `platform` is one platform, or none. */
  recipe: SourceRecipe;
  /** Absent with `noDockerfile`. */
  plan?: Plan;
  parts: HashedPart[];
  checksum: string;
  images: SourceImage[];
  warnings: SourceWarning[];
}

export function dialectOf(plan: Plan | undefined): Dialect {
  return plan?.builder === 'buildah' ? 'buildah' : 'buildkit';
}

/** A build's Dockerfile and contexts. However often it is asked, each directory and file is read once. */
export class Source {
  readonly limits: Limits;
  /** What `resolveBases` has found, by reference. */
  readonly digests = new Map<string, string>();

  private constructor(
    readonly recipe: SourceRecipe,
    readonly located: Located | undefined,
    private readonly options: SourceOptions,
    private readonly dependencyWarnings: SourceWarning[],
    readonly disks = new Disks(resolveLimits(options.limits)),
  ) {
    this.limits = disks.limits;
  }

  static async open(given: SourceRecipe, options: SourceOptions = {}): Promise<Source> {
    const { recipe, warnings } = await pinDependencies(
      await resolveRecipe(given, options),
      async (dependency) => outcomeOf(...(await (await Source.open(dependency, options)).evaluateAll())),
    );
    checkRecipe(recipe);
    checkDirectory(recipe.context);
    const located = recipe.noDockerfile
      ? undefined
      : await locateDockerfile(recipe, resolveLimits(options.limits));
    return new Source(recipe, located, options, warnings);
  }

  /** The same files, built with further arguments. */
  withArguments(added: [name: string, value: string][]): Source {
    if (added.length === 0) return this;
    const buildArgs = { ...this.recipe.buildArgs, ...Object.fromEntries(added) };
    // The values may come from an image, which must not make dsc ask a registry of its choice.
    return new Source(
      { ...this.recipe, buildArgs, resolveBases: false },
      this.located,
      { ...this.options, strict: this.options.strict && !this.recipe.resolveBases },
      this.dependencyWarnings,
      this.disks,
    );
  }

  /** The recipe's platforms, or `[undefined]` if it names none. */
  get platforms(): (string | undefined)[] {
    return this.recipe.platform ? platformList(this.recipe.platform) : [undefined];
  }

  /**
   * Reads no file of the context. `platform` is that of the image at hand: it picks one of the recipe's, and
   * where the recipe has none it stands in for this machine's. `instead` plans a variation of the build.
   */
  plan(platform?: string, instead: Partial<PlanInput> = {}): Plan | undefined {
    const { located, limits } = this;
    return (
      located &&
      makePlan({
        ...located,
        recipe: this.#recipeFor(platform),
        assumedPlatform: platform,
        limits,
        ...instead,
      })
    );
  }

  /** Walks and hashes what the build reads. `platform` is as for `plan`. */
  async evaluate(platform?: string): Promise<Evaluation> {
    const { options } = this;
    const recipe = this.#recipeFor(platform);
    const { fullPermissions = false, resolveBases = false } = recipe;
    const plan = this.plan(platform);
    const hasher = new Hasher(options);
    try {
      const selector = this.selector(plan, { onEntry: (entry) => hasher.add(entry) });
      const selected = selectParts(partsOf(recipe, plan), selector, plan, options.signal);
      const warnings = [
        ...this.dependencyWarnings,
        ...(plan ? [...planWarnings(plan, resolveBases), ...epochWarnings(recipe)] : []),
        ...selector.ignoreFilesUsed().flatMap((file) => ignoreWarnings(file, dialectOf(plan))),
        ...(plan && !recipe.builder ? this.#otherBuilderWarnings(plan, platform, selected) : []),
      ];
      if (options.strict) refuseUnseenInputs(warnings);
      if (plan && resolveBases) await resolveImages(plan, this.digests, options);
      await readInputs(selected, plan, fullPermissions, hasher);
      if (recipe.executableFromGit) await takeExecutableFromGit(selected.flatMap(({ inputs }) => inputs));
      const hashed = hashParts(selected, plan, { fullPermissions, digests: this.digests });
      return { source: this, recipe, plan, ...hashed, images: imagesOf(plan, this.digests), warnings };
    } finally {
      await hasher.close();
    }
  }

  /** For each of the recipe's platforms, in order. */
  async evaluateAll(): Promise<Evaluation[]> {
    const evaluations: Evaluation[] = [];
    for (const platform of this.platforms) evaluations.push(await this.evaluate(platform));
    return evaluations;
  }

  selector(plan: Plan | undefined, instead: Partial<SelectorOptions> = {}): Selector {
    const { context, ignoreFile, ignorePaths = [] } = this.recipe;
    const leftOut = ignorePaths.map((written) => {
      const { path } = fromContext(context, written);
      if (path !== '.') return toByteString(path);
      throw new DscError(
        'usage',
        `--ignore-path ${written || "''"} would leave out the whole context`,
        'Name a file or a folder in it, such as dist/stamp.',
      );
    });
    return new Selector({
      disks: this.disks,
      dialect: dialectOf(plan),
      search: { directory: context, dockerfile: this.located?.path, given: ignoreFile },
      leftOut,
      excludes: plan?.builder !== 'buildah',
      windows: plan?.platform.os === 'windows',
      ...instead,
    });
  }

  #otherBuilderWarnings(plan: Plan, platform: string | undefined, selected: SelectedPart[]): SourceWarning[] {
    const { otherFile } = this.located!;
    if (otherFile) return [builderWarning(plan, `buildah would build ${otherFile} instead`)];
    const builder = plan.builder === 'docker' ? 'buildah' : 'docker';
    const difference = firstDisagreement(selected, plan.builder, (onEntry) => {
      const other = this.plan(platform, { builder })!;
      // `--exclude` is ignored for buildah only to be safe. It is not a known difference.
      const selector = this.selector(other, { onEntry, excludes: plan.builder === 'docker' });
      return { plan: other, selector };
    });
    return difference ? [builderWarning(plan, difference)] : [];
  }

  #recipeFor(platform: string | undefined): SourceRecipe {
    const { platforms } = this;
    const sameArchitecture = (one: string | undefined): boolean =>
      one?.split('/', 2).join() === platform?.split('/', 2).join();
    return {
      ...this.recipe,
      platform: platforms.find((one) => one === platform) ?? platforms.find(sameArchitecture) ?? platforms[0],
    };
  }
}
