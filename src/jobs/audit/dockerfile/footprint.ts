// Whether what a step does reaches the image. The files of a stage that is thrown away do only if they are copied out.
import { flagValues } from '../../../source/dockerfile/instruction.js';
import { copiedStage, lineage, stageAt } from '../../../source/plan/stages.js';
import type { Plan, Stage, Step } from '../../../source/plan/types.js';
import type { Command } from '../../../source/shell/commands.js';
import { matchesPattern, resolvePath } from '../../../source/shell/paths.js';

/** Where a step puts what a problem is about. */
export interface Footprint {
  /** Absolute paths. */
  paths: string[];
  /** Words by which a copied path shows that it contains these files, such as `site-packages`. */
  words?: string[];
  /** True if the files themselves are the problem, so that it is none where they stay behind. */
  onlyIfCopied?: boolean;
}

/** The paths that a command is told to write to: `--target /opt/x`, `--root=/out`, `-o app`, `> file`. */
export function pathsNamedBy({ args, outputs, cwd }: Command): string[] {
  const names =
    /^(?:-[otwdC]|--?(?:target|prefix|root|installroot|install-dir|wheel-dir|dest|directory|output|tool-path))$/;
  const values = args.flatMap((word, at) => {
    const [option = '', value = args[at + 1]] = word.split('=', 2);
    return names.test(option) && value !== undefined ? value : [];
  });
  return [...values, ...outputs].map((path) => resolvePath(cwd, path));
}

const componentsOf = (path: string): string[] => path.split('/').filter(Boolean);

/** Whether `outer` is `inner` or a directory above it. Both may have wildcards. */
export function contains(outer: string, inner: string): boolean {
  const names = componentsOf(inner);
  return componentsOf(outer).every(
    (pattern, at) =>
      at < names.length &&
      (pattern === names[at] || matchesPattern(pattern, names[at]!) || matchesPattern(names[at]!, pattern)),
  );
}

/** The stages that a step takes files from, each with the paths. */
function takenBy(plan: Plan, step: Step): [Stage, string[]][] {
  const copied = copiedStage(plan, step);
  if (copied) return [[copied, step.words.slice(0, -1).map(({ text }) => text)]];
  if (step.instruction.keyword !== 'RUN') return [];
  const mounted = flagValues(step.instruction, 'mount').flatMap(
    (mount) => /(?:^|,)(?:source|src)=([^,]+)/.exec(mount)?.[1] ?? [],
  );
  return step.origins.flatMap((origin) =>
    origin.kind === 'stage' ? [[stageAt(plan, origin.index), mounted]] : [],
  );
}

export class Shipping {
  readonly #shipped: Set<Stage>;
  readonly #copied = new Map<Stage, Set<string>>();

  constructor(plan: Plan) {
    this.#shipped = new Set(lineage(plan));
    for (const [source, paths] of plan.stages.flatMap(({ steps }) =>
      steps.flatMap((step) => takenBy(plan, step)),
    )) {
      for (const stage of lineage(plan, source)) {
        const copied = this.#copied.get(stage) ?? new Set();
        for (const path of paths) copied.add(resolvePath('/', path.replaceAll('\\', '/')));
        this.#copied.set(stage, copied);
      }
    }
  }

  /** Whether the stage's layers are the image's. */
  ships(stage: Stage): boolean {
    return this.#shipped.has(stage);
  }

  reachesImage(stage: Stage, { paths, words = [] }: Footprint): boolean {
    if (this.ships(stage)) return true;
    return [...(this.#copied.get(stage) ?? [])].some(
      (copied) =>
        copied === '/' ||
        words.some((word) => copied.includes(word)) ||
        paths.some((path) => contains(copied, path) || contains(path, copied)),
    );
  }
}
