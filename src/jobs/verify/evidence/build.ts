import { posix } from 'node:path';
import { arrayOr, objectOr, stringOr, type JsonObject } from '../../../base/json.js';
import { enforceLimit } from '../../../base/limits.js';
import type { ImageContent, Reading } from '../../../image/result.js';
import type { Doubt, Value } from '../../../source/dockerfile/expand.js';
import { History } from '../../../source/layers/index.js';
import { lineage } from '../../../source/plan/stages.js';
import type { Plan, Stage, Step } from '../../../source/plan/types.js';
import { givenArguments } from '../../../source/recipe.js';
import type { Evaluation } from '../../../source/source.js';
import { cut } from '../../../source/text.js';

/** A step of the target, or of a stage that the target starts from. */
export interface OwnStep {
  step: Step;
  stage: Stage;
  /** Why the real build may not have run it, or not with these values. */
  doubt?: string;
  /** The working directory once it has run. */
  workdir: { path: string; doubt?: string };
}

/** The build that the source describes, beside an image that may be its result. */
export class Build {
  readonly history: History;
  readonly settings: JsonObject;
  readonly environment = new Map<string, string>();
  readonly steps: OwnStep[] = [];
  /** Whether all that is in the image must come from these steps. */
  readonly fromNothing: boolean;
  readonly #given: Map<string, string>;
  readonly #trustsPlatform: boolean;

  constructor(
    readonly evaluation: Evaluation,
    readonly plan: Plan,
    readonly image: ImageContent,
    readonly reading: Reading,
  ) {
    this.history = new History(image);
    this.settings = objectOr(image.config.config);
    for (const pair of arrayOr(this.settings.Env)) {
      const [name, value = ''] = cut(stringOr(pair) ?? '', '=');
      this.environment.set(name, value);
    }
    this.#given = givenArguments(evaluation.recipe);
    const chain = lineage(plan);
    const onScratch = chain[0]!.base.kind === 'scratch';
    // The classic builder sets no TARGETARCH, and a base image can be of another platform than the build's.
    this.#trustsPlatform =
      (this.history.byBuildKit || this.history.mayBeBuildah) &&
      (onScratch || new Set(reading.images.map(({ platform }) => platform)).size > 1) &&
      chain.every(({ steps }) => !steps[0]!.flags.has('platform'));
    const baseDoubts = chain.map(({ steps }) => this.doubtOf(steps[0]!.words));
    this.fromNothing = onScratch && !baseDoubts.some(Boolean);
    this.#addSteps(chain, baseDoubts);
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
    const { byBuildKit } = this.history;
    if (kind === 'base') return `the base image may set ${name}`;
    if (kind === 'builder') return `builders give ${name} different values`;
    if (kind === 'host') {
      const sure = this.#trustsPlatform && (name === 'TARGETARCH' || name === 'TARGETOS');
      return sure ? undefined : `${name} is not known without --platform or --build-arg`;
    }
    if (/^(TARGET|BUILD)(PLATFORM|OS|OSVERSION|ARCH|VARIANT)$/.test(name) && !this.#given.has(name)) {
      // Builders spell variants differently, and the classic one sets none of these.
      const sure = byBuildKit || (this.history.mayBeBuildah && /(OS|ARCH)$/.test(name));
      return sure ? undefined : `builders give ${name} different values`;
    }
    if (!this.#given.has(name)) return `the build may have had --build-arg ${name}`;
    const overridden = (this.environment.get(name) ?? this.#given.get(name)) !== this.#given.get(name);
    return overridden ? `the image's ENV ${name} may override the argument` : undefined;
  }

  /** `baseDoubts` says, for each stage, why its FROM may have named something else. */
  #addSteps(chain: Stage[], baseDoubts: (string | undefined)[]): void {
    const stated = stringOr(this.settings.WorkingDir) || '/';
    const last = chain
      .flatMap(({ steps }) => steps)
      .findLast(({ instruction }) => instruction.keyword === 'WORKDIR');
    const inherited = this.fromNothing ? undefined : "the base image's WORKDIR is not known";
    let workdir: OwnStep['workdir'] =
      last || this.fromNothing ? { path: '/', doubt: inherited } : { path: stated };
    const lastDoubted = baseDoubts.findLastIndex(Boolean);
    const baseDoubt = baseDoubts[lastDoubted];
    for (const [at, stage] of chain.entries()) {
      if (at === lastDoubted && last) workdir = { ...workdir, doubt: baseDoubt };
      const onDoubtedStage = lastDoubted > 0;
      for (const step of stage.steps.slice(1)) {
        const { keyword, text } = step.instruction;
        const unsure = at < lastDoubted || (onDoubtedStage && (step.triggered || text.includes('$')));
        const mayBeDropped = step.triggered && !this.history.byBuildKit;
        const doubt = unsure
          ? baseDoubt
          : mayBeDropped
            ? 'buildah runs no ONBUILD in the OCI format'
            : undefined;
        if (keyword === 'WORKDIR') {
          const written = step.words[0]!.text;
          const path = posix.resolve(workdir.path, written);
          enforceLimit(this.evaluation.source.limits, 'path-length', path.length);
          const open =
            doubt ?? this.doubtOf(step.words) ?? (written.startsWith('/') ? undefined : workdir.doubt);
          workdir = { path, doubt: step === last && path === posix.resolve('/', stated) ? undefined : open };
        }
        this.steps.push({ step, stage, doubt, workdir });
      }
    }
  }
}
