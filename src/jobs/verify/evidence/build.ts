import { arrayOr, objectOr, stringOr, type JsonObject } from '../../../base/json.js';
import type { ImageContent, Reading } from '../../../image/result.js';
import type { Selection } from '../../../source/context/select.js';
import type { Doubt, Value } from '../../../source/dockerfile/expand.js';
import { History } from '../../../source/layers/index.js';
import { actsUndeclared } from '../../../source/plan/plan.js';
import { lineage, targetStage } from '../../../source/plan/stages.js';
import type { Plan, Step } from '../../../source/plan/types.js';
import { givenArguments } from '../../../source/recipe.js';
import type { Evaluation } from '../../../source/source.js';
import { cut } from '../../../source/text.js';
import { chainOf, type Chain, type OwnStep } from './chain.js';
import { Layers } from './snapshots.js';

/** What is known about the real build, beyond its recipe. */
export interface BuildFacts {
  /** The user has named the image's platform with `--platform`. */
  platformGiven: boolean;
  /** The recipe has every build argument, because the provenance lists them all. */
  argumentsKnown: boolean;
  /** The names of the build contexts that the provenance lists and the recipe lacks. */
  unknownContexts: string[];
}

const PLATFORM_ARGUMENT = /^(TARGET|BUILD)(PLATFORM|OS|OSVERSION|ARCH|VARIANT)$/;

/** The build that the source describes, beside an image that may be its result. */
export class Build {
  readonly history: History;
  readonly layers: Layers;
  readonly settings: JsonObject;
  readonly environment = new Map<string, string>();
  /** The steps that made the image's own layers and config. */
  readonly target: Chain;
  readonly #given: Map<string, string>;
  readonly #selections: Map<Step | undefined, Selection[]>;
  readonly #knowsPlatform: boolean;

  constructor(
    readonly evaluation: Evaluation,
    readonly plan: Plan,
    readonly image: ImageContent,
    readonly reading: Reading,
    readonly facts: BuildFacts,
  ) {
    this.history = new History(image);
    this.layers = new Layers(image);
    this.settings = objectOr(image.config.config);
    for (const pair of arrayOr(this.settings.Env)) {
      const [name, value = ''] = cut(stringOr(pair) ?? '', '=');
      this.environment.set(name, value);
    }
    this.#given = givenArguments(evaluation.recipe);
    this.#selections = new Map(evaluation.parts.map(({ part, selections }) => [part.step, selections]));
    const stages = lineage(plan);
    // A base image can be of another platform than the build's.
    const imageTells =
      (stages[0]!.base.kind === 'scratch' || new Set(reading.images.map((one) => one.platform)).size > 1) &&
      stages.every(({ steps }) => !steps[0]!.flags.has('platform'));
    this.#knowsPlatform = facts.platformGiven || evaluation.recipe.platform !== undefined || imageTells;
    this.target = chainOf(this, targetStage(plan));
  }

  get steps(): OwnStep[] {
    return this.target.steps;
  }

  /** Older releases of BuildKit leave `--chown` and `--chmod` out of the history. They always write OnBuild. */
  get recordsCopyFlags(): boolean {
    return this.history.byBuildKit && this.settings.OnBuild === undefined;
  }

  /** Releases of buildah differ in heredocs and `--exclude`. The tests show how this one behaves. */
  get byTestedBuildah(): boolean {
    const release = stringOr(objectOr(this.settings.Labels)['io.buildah.version']);
    return this.history.mayBeBuildah && (release?.startsWith('1.39.') ?? false);
  }

  selectionsOf({ step }: OwnStep): Selection[] {
    return this.#selections.get(step)!;
  }

  /** Why these values may have been others in the real build. */
  doubtOf(values: (Value | undefined)[]): string | undefined {
    for (const value of values) {
      for (const doubt of value?.doubts ?? []) {
        const reason = this.#reasonFor(doubt);
        if (reason) return reason;
      }
    }
    return undefined;
  }

  #reasonFor(doubt: Doubt): string | undefined {
    const [kind, name = ''] = cut(doubt, ':');
    if (kind === 'base') return `the base image may set ${name}`;
    if (kind === 'builder') return `builders give ${name} different values`;
    if (kind === 'host' && !(this.#knowsPlatform && name.startsWith('TARGET')))
      return `${name} is not known without --platform or --build-arg`;
    const given = this.#given.get(name);
    if (given === undefined && PLATFORM_ARGUMENT.test(name))
      return this.#isSetAlike(name) ? undefined : `builders give ${name} different values`;
    if (given === undefined) {
      const known = this.facts.argumentsKnown && !actsUndeclared(name);
      return known ? undefined : `the build may have had --build-arg ${name}`;
    }
    const overridden = (this.environment.get(name) ?? given) !== given;
    return overridden ? `the image's ENV ${name} may override the argument` : undefined;
  }

  /** The classic builder sets no platform argument. buildah keeps a variant as it was typed, such as arm64/v8. */
  #isSetAlike(name: string): boolean {
    const { byBuildKit, mayBeBuildah } = this.history;
    const hasPlainVariant =
      /\/arm\/v\d$/.test(this.image.platform) && this.image.config.variant !== undefined;
    return byBuildKit || (mayBeBuildah && (/(OS|ARCH)$/.test(name) || hasPlainVariant));
  }
}
