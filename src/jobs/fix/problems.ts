// Turns the differences between two builds into problems, each with the step of the original Dockerfile that made it.
import { toText } from '../../base/bytes.js';
import type { ImageContent, Reading } from '../../image/result.js';
import type { Attributes } from '../../image/tree/node.js';
import { CAUSES, remedyFor, type Cause, type CauseId } from '../../noise/causes.js';
import { leftoverOf } from '../../noise/leftovers.js';
import { exactMatcher, treeMatcher } from '../../noise/path-pattern.js';
import { manual, removes, type Remedy } from '../../noise/remedy.js';
import { originsOf, type Origins } from '../../source/layers/index.js';
import { traceFile } from '../../source/layers/trace.js';
import { writesFiles } from '../../source/plan/stages.js';
import type { Plan, Step } from '../../source/plan/types.js';
import type { Difference } from '../compare/index.js';
import { keyOf, type Problem } from './candidate.js';

const SECONDS_PER_DAY = 86_400;
const LARGEST_SHADOW_FILE = 2 ** 20;

const FLAKY = Object.values(CAUSES).flatMap((cause) =>
  cause.flaky ? { cause, matcher: treeMatcher(cause.flaky) } : [],
);

export const flakyCauseOf = (path: string): Cause | undefined =>
  FLAKY.find(({ matcher }) => matcher.test(path))?.cause;

interface WrittenFile {
  layer: number;
  path: string;
  after: Attributes;
  /** False if the layer belongs to the base image. */
  isOwn: boolean;
}

const writingSteps = ({ stages }: Plan): Step[] =>
  stages.flatMap(({ steps }) => steps).filter(({ instruction }) => writesFiles(instruction));

export class ProblemFinder {
  readonly #image: ImageContent;
  readonly #origins: Origins;
  /** Edits add no RUN, COPY or ADD, so the steps of both plans pair up in order. */
  readonly #originalSteps: Map<Step, Step>;
  readonly #writtenPaths = new Map<string, boolean>();

  /** `reading` is a build of `edited`. */
  constructor(
    private readonly reading: Reading,
    edited: Plan,
    private readonly original: Plan,
  ) {
    this.#image = reading.images[0]!;
    this.#origins = originsOf(this.#image, edited);
    const steps = writingSteps(original);
    this.#originalSteps = new Map(writingSteps(edited).map((step, at) => [step, steps[at]!]));
  }

  fromDifference(difference: Difference): Problem {
    const { path, field, layer: layers, change, cause, renamedTo, follows } = difference;
    const remedy = difference.remedy ?? manual(difference.fix.replace(/^# /gm, ''));
    const layer = (layers?.a ?? layers?.b ?? 0) - 1;
    if (path === undefined) return { key: field!, cause, place: field!, remedy };
    // A file that only one build has may have another name in each build.
    const problem = this.#inLayer(layer, path, cause, change === 'changed' && !renamedTo ? path : cause);
    return { ...problem, follows, remedy: this.#fitted(remedy, layer, path) };
  }

  /** Adding a user writes the day into /etc/shadow. Two builds on one day cannot show that. */
  async shadowDays(): Promise<Problem[]> {
    const isShadowFile = ({ path, after }: WrittenFile): boolean =>
      CAUSES['shadow-day'].paths!.includes(path) && after.size < LARGEST_SHADOW_FILE;
    const files = this.#writtenFiles().filter(isShadowFile);
    const contents = await this.reading.readFiles(files.map(({ after }) => after.contentHash));
    const today = Math.floor(Date.now() / 1000 / SECONDS_PER_DAY);
    // The build may have started before midnight.
    const recentDay = new RegExp(`^([^:]*):[^:]*:(?:${today}|${today - 1}):`, 'gm');
    const recentUsers = ({ after }: WrittenFile): string[] =>
      [...(contents.get(after.contentHash)?.toString('latin1') ?? '').matchAll(recentDay)].map(
        ([, user]) => user!,
      );
    const fromBase = files.filter(({ isOwn }) => !isOwn).flatMap(recentUsers);
    return files
      .filter((file) => file.isOwn && recentUsers(file).some((user) => !fromBase.includes(user)))
      .map(({ layer, path }) => ({
        ...this.#inLayer(layer, path, 'shadow-day', `${path}:day`),
        remedy: remedyFor('shadow-day', { path }),
        latent: true,
      }));
  }

  /** Indexes and downloads that stay the same until the repository that they came from changes. */
  driftingLeftovers(): Problem[] {
    return this.#writtenFiles().flatMap(({ layer, path, after, isOwn }) => {
      const leftover = isOwn ? leftoverOf(path, after) : undefined;
      const cause = leftover && CAUSES[leftover.id as CauseId];
      return cause?.varies === 'sometimes' && after.size > 0 ? this.#latent(layer, toText(path), cause) : [];
    });
  }

  /** Files that differ in only some builds, so that two builds can agree by chance. */
  flakyFiles(): Problem[] {
    return this.#writtenFiles().flatMap(({ layer, path, isOwn }) => {
      const cause = isOwn && flakyCauseOf(path);
      return cause ? this.#latent(layer, toText(path), cause) : [];
    });
  }

  #latent(layer: number, path: string, { id }: Cause): Problem {
    const remedy = this.#fitted(remedyFor(id, { path }), layer, path);
    return { ...this.#inLayer(layer, path, id, `${path}:later`), remedy, latent: true };
  }

  #has(patterns: string[]): boolean {
    const key = patterns.join();
    if (!this.#writtenPaths.has(key)) {
      const matcher = exactMatcher(patterns);
      this.#writtenPaths.set(
        key,
        this.#writtenFiles().some(({ path }) => matcher.test(path)),
      );
    }
    return this.#writtenPaths.get(key)!;
  }

  #writtenFiles(): WrittenFile[] {
    return this.#image.layers.flatMap(({ changes }, layer) => {
      const isOwn = this.#stepsOf(layer).length > 0;
      return changes.flatMap(({ path, after }) =>
        after?.type === 'file' ? { layer, path, after, isOwn } : [],
      );
    });
  }

  #stepsOf(layer: number): Step[] {
    return (this.#origins.layers[layer]?.steps ?? []).map((step) => this.#originalSteps.get(step)!);
  }

  #inLayer(layer: number, path: string, cause: string, name: string): Omit<Problem, 'remedy'> {
    const steps = this.#stepsOf(layer);
    const origin = traceFile(this.original, steps, path);
    return { key: keyOf(steps.at(-1)?.instruction.line, name), cause, place: path, origin };
  }

  /** Removes only what the layer wrote: the step's user may not be allowed to remove anything else. */
  #fitted(remedy: Remedy, layer: number, path: string): Remedy {
    if (!remedy.safe) return remedy;
    if (remedy.unlessImageHas && this.#has(remedy.unlessImageHas)) return { ...remedy, safe: false };
    const edits = remedy.edits.map((edit) => {
      if (edit.kind !== 'remove') return edit;
      const paths = edit.paths.filter(
        (one) => this.#wrote(layer, one) || removes({ ...edit, paths: [one] }, path),
      );
      return { ...edit, paths };
    });
    return { ...remedy, edits };
  }

  #wrote(layer: number, pattern: string): boolean {
    const key = `${layer}${pattern}`;
    if (!this.#writtenPaths.has(key)) {
      const start = /^\/([\w./-]*)/.exec(pattern)?.[1] ?? '';
      const wrote = (this.#image.layers[layer]?.changes ?? []).some(
        ({ path, after }) =>
          after && path.startsWith(start) && removes({ kind: 'remove', paths: [pattern] }, toText(path)),
      );
      this.#writtenPaths.set(key, wrote);
    }
    return this.#writtenPaths.get(key)!;
  }
}
