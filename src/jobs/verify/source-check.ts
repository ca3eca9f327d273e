// The source's side of verify and record.
import { existsSync } from 'node:fs';
import { withNoise } from '../../image/noise-free/views.js';
import type { ImageContent, Reading } from '../../image/result.js';
import type { Evidence } from './evidence/index.js';
import { readerOf } from '../../source/context-reader.js';
import type { SourceRecipe } from '../../source/recipe.js';
import { resolveRecipe } from '../../source/resolve.js';
import type { SourceChecksum } from '../../source/result.js';
import { Source, type Evaluation, type SourceOptions } from '../../source/source.js';
import { summarize } from '../../source/summary.js';
import type { Check } from './combine.js';
import type { VerifiedImage } from './result.js';

export interface CheckedSource {
  evaluation: Evaluation;
  summary: SourceChecksum;
  evidence?: Evidence;
  warnings: string[];
}

/** Reads each source once, however many images and platforms come from it. */
export class Sources {
  readonly #open = new Map<string, Promise<Source>>();

  constructor(
    private readonly reading: Reading,
    private readonly options: SourceOptions & { platform?: string },
  ) {}

  /** With `forLock`, the checksum is that of the recipe alone, without the arguments that the provenance adds. */
  async check(
    recipe: SourceRecipe,
    image: ImageContent,
    withEvidence: boolean,
    forLock = true,
  ): Promise<CheckedSource> {
    const resolved = await resolveRecipe(recipe, this.options, image.names);
    const key = JSON.stringify(resolved);
    if (!this.#open.has(key))
      this.#open.set(key, Source.open({ ...resolved, platform: undefined }, this.options));
    const source = await this.#open.get(key)!;
    const platform = this.options.platform ?? (resolved.resolved?.given ?? recipe).platform;
    const checked = withEvidence
      ? await (
          await import('./evidence/index.js')
        ).checkEvidence(source, withNoise(image), this.reading, platform)
      : undefined;
    const isReusable = checked && (checked.evaluation.source === source || !(forLock || recipe.resolveBases));
    const evaluation = isReusable ? checked.evaluation : await source.evaluate(image.platform);
    const evidence = checked?.evidence;
    const warnings = [...evaluation.warnings.map(({ message }) => message), ...(evidence?.warnings ?? [])];
    return { evaluation, summary: withoutInlineText(summarize(evaluation), resolved), evidence, warnings };
  }

  /** An image that contradicts its source is stale. */
  toCheck(source: CheckedSource): Check {
    const { evidence, warnings } = source;
    const verdict = evidence?.contradictions.length ? 'stale' : undefined;
    return { verdict, fields: { source: sourceSummary(source), evidence }, warnings };
  }
}

/** Compose and Bake put values from the environment into an inline Dockerfile, so its text must not reach a lock. */
function withoutInlineText(summary: SourceChecksum, { resolved }: SourceRecipe): SourceChecksum {
  if (resolved?.inlineDockerfile === undefined) return summary;
  const instructions = summary.instructions.map((one) =>
    one.line === undefined ? one : { ...one, text: one.text.replace(/\s.*/s, ' ...') },
  );
  return { ...summary, instructions };
}

export function sourceSummary({ evaluation, summary }: CheckedSource): NonNullable<VerifiedImage['source']> {
  return { context: evaluation.recipe.context, dockerfile: summary.dockerfile, checksum: summary.checksum };
}

/** If the build copies the lock file or the saved image, then writing that file changes the source checksum. */
export function sourceLoop(
  { evaluation }: CheckedSource,
  path: string,
): { cause: string; fix: string } | undefined {
  const reader = readerOf(evaluation, path);
  if (!reader) return undefined;
  const { line, text, ignoreFile, pattern } = reader;
  return {
    cause: `the build would copy ${path} itself (${line ? `line ${line}: ` : ''}${text}), so writing it changes the source`,
    fix: ignoreFile
      ? `Add this line to ${ignoreFile}, then build again: ${pattern}`
      : `Leave it out: --ignore-path ${pattern}`,
  };
}

/** Warns of each of these files that the build would copy. An IMAGE argument that is no file gives nothing. */
export function loopWarnings(source: CheckedSource, paths: string[]): string[] {
  const loops = paths.filter((path) => existsSync(path)).flatMap((path) => sourceLoop(source, path) ?? []);
  return loops.map(({ cause, fix }) => `${cause}. ${fix}`);
}
