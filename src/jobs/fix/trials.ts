// Builds versions of the Dockerfile, and compares their images. No version is built more often than needed.
import { existsSync } from 'node:fs';
import { copyFile, mkdir, rm, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { isDscError, writeError } from '../../base/errors.js';
import { readSoundImages } from '../../image/read.js';
import type { Reading } from '../../image/result.js';
import type { DockerfileEditor } from '../../source/edit/index.js';
import type { Plan } from '../../source/plan/types.js';
import type { SourceRecipe } from '../../source/recipe.js';
import { bytesOf } from '../../source/text.js';
import { compareReadings } from '../compare/compare.js';
import type { Comparison, Difference } from '../compare/index.js';
import type { BuildRunner } from '../rebuild/run-builds.js';
import { editsOf, type Candidate, type Problem } from './candidate.js';
import { ProblemFinder } from './problems.js';
import { brokenLinks, filesWithNewDates, unintendedChanges, UnstableFiles } from './side-effects.js';
import type { FixOptions, RevertedEdit } from './types.js';

/** Why a version cannot be used. */
export type Failure = Required<Pick<RevertedEdit, 'reason' | 'detail'>>;

/** How the first build of a version differs from the original image. */
interface Effects {
  changes: Difference[];
  /** Whether a file that both original builds agreed on now has the epoch in place of today's date. */
  hasNewDates: boolean;
}

/** A version that was built twice. */
export interface Trial extends Effects {
  text: string;
  comparison: Comparison;
  problems: Problem[];
  /** The folder with the differing files, if `extract` was asked for. */
  extracted?: string;
}

interface Built {
  reading: Reading;
  file: string;
}

export interface TrialSetup {
  editor: DockerfileEditor;
  planOf: (text: string) => Plan;
  /** The real Dockerfile. Absent for standard input. */
  path?: string;
  runBuild: BuildRunner;
  folder: string;
  options: FixOptions;
}

const IGNORE_FILES = ['.dockerignore', '.containerignore'];
const MOST_NAMED = 3;

export class Trials {
  builds = 0;
  #original: (Built & { unstable?: UnstableFiles }) | undefined;
  /** The first build of the last version that passed `check`. Only this one and the original stay on the disk. */
  #checked: (Built & Effects & { text: string }) | undefined;
  readonly #failures = new Map<string, Failure | undefined>();
  readonly #trials = new Map<string, Trial>();

  constructor(private readonly setup: TrialSetup) {}

  /** The first build of the original Dockerfile. */
  get original(): Reading {
    return this.#original!.reading;
  }

  /** Builds the original Dockerfile twice. Call this first. */
  async start(): Promise<Trial> {
    const { text } = this.setup.editor;
    this.#original = await this.#build('first', text);
    this.#failures.set(text, undefined);
    return this.#buildAgain({ ...this.#original, text, changes: [], hasNewDates: false });
  }

  /** Builds once, to see whether the edits break the build or change what they should not. */
  async check(candidates: Candidate[]): Promise<Failure | undefined> {
    const text = this.setup.editor.apply(editsOf(candidates));
    if (!this.#failures.has(text)) this.#failures.set(text, await this.#check(text, candidates));
    return this.#failures.get(text);
  }

  /** The outcome of two builds. Undefined if the edits do not pass `check`. */
  async run(candidates: Candidate[]): Promise<Trial | undefined> {
    const text = this.setup.editor.apply(editsOf(candidates));
    if (this.#trials.has(text)) return this.#trials.get(text);
    if (await this.check(candidates)) return undefined;
    if (this.#checked?.text !== text && (await this.#check(text, candidates))) return undefined;
    return this.#buildAgain(this.#checked!);
  }

  /** Builds any Dockerfile once, for a look at its image. */
  async inspect<T>(text: string, look: (reading: Reading) => Promise<T>): Promise<T> {
    const built = await this.#build('first', text, { target: undefined });
    return look(built.reading).finally(() => discard(built));
  }

  async close(): Promise<void> {
    await Promise.all([this.#original, this.#checked].map(discard));
  }

  async #check(text: string, candidates: Candidate[]): Promise<Failure | undefined> {
    let built: Built;
    try {
      built = await this.#build('first', text);
    } catch (error) {
      if (!isDscError(error, 'build-failed')) throw error;
      return { reason: 'broke-the-build', detail: error.message };
    }
    try {
      const effects = await this.#effectsOf(built, candidates);
      if ('reason' in effects) return effects;
      await discard(this.#checked);
      this.#checked = { ...built, ...effects, text };
      return undefined;
    } finally {
      if (this.#checked?.file !== built.file) await discard(built);
    }
  }

  async #effectsOf({ reading }: Built, candidates: Candidate[]): Promise<Effects | Failure> {
    const readings = { a: this.original, b: reading };
    const unstable = this.#original!.unstable!;
    const options = {
      ...this.setup.options,
      level: 'runtime',
      all: true,
      patch: false,
      extract: undefined,
    } as const;
    const { differences: changes } = await compareReadings(readings, options);
    const suspects = unintendedChanges(changes, readings, candidates, unstable);
    const dated = await filesWithNewDates(suspects, readings);
    const others = [
      ...suspects
        .slice(dated.length)
        .map(({ path, field, change }) => `${path ? `/${path}` : field} was ${change}`),
      ...brokenLinks(readings).map((path) => `the link /${path} no longer leads to a file`),
    ];
    const hasDates = (one: Difference): boolean => one.cause.endsWith('-dates') && !unstable.explain(one);
    if (others.length === 0) return { changes, hasNewDates: dated.length > 0 || changes.some(hasDates) };
    const more = others.length > MOST_NAMED ? [`and ${others.length - MOST_NAMED} more`] : [];
    return { reason: 'changed-other-files', detail: [...others.slice(0, MOST_NAMED), ...more].join(', ') };
  }

  async #buildAgain({
    reading,
    text,
    changes,
    hasNewDates,
  }: Built & Effects & { text: string }): Promise<Trial> {
    const { editor, planOf, folder, options } = this.setup;
    const second = await this.#build('second', text);
    try {
      const readings = { a: reading, b: second.reading };
      const extracted = options.extract === undefined ? undefined : join(folder, `extracted-${this.builds}`);
      const comparison = await compareReadings(readings, { ...options, extract: extracted });
      this.#original!.unstable ??= new UnstableFiles(comparison.differences, readings);
      const finder = new ProblemFinder(reading, planOf(text), editor.plan);
      const differing = comparison.differences.map((difference) => finder.fromDifference(difference));
      // No edit of the day helps a file that also has a random salt.
      const salted = differing
        .filter(({ cause }) => cause === 'password-salt')
        .map(({ origin }) => origin?.step);
      const problems = [
        ...differing,
        ...(await finder.shadowDays()).filter(({ origin }) => !salted.includes(origin?.step)),
        ...finder.flakyFiles(),
        ...(options.pin ? finder.driftingLeftovers() : []),
      ];
      const trial = { text, comparison, problems, changes, hasNewDates, extracted };
      this.#trials.set(text, trial);
      return trial;
    } finally {
      await discard(second);
    }
  }

  async #build(which: 'first' | 'second', text: string, recipe: Partial<SourceRecipe> = {}): Promise<Built> {
    const label = `build ${++this.builds}`;
    const dockerfile = await this.#save(text);
    const { input: file } = await this.setup.runBuild(which, label, { ...recipe, dockerfile });
    const reading = await readSoundImages(file, { ...this.setup.options, platform: undefined });
    return { file, reading: { ...reading, label } };
  }

  /** The context keeps its own Dockerfile, so that `COPY . .` gives the same files for each version. */
  async #save(text: string): Promise<string> {
    const { folder, path } = this.setup;
    const directory = join(folder, `dockerfile-${this.builds}`);
    const dockerfile = join(directory, basename(path ?? 'Dockerfile'));
    try {
      await mkdir(directory);
      await writeFile(dockerfile, bytesOf(text), 'latin1');
      for (const ending of IGNORE_FILES)
        if (path && existsSync(path + ending)) await copyFile(path + ending, dockerfile + ending);
    } catch (error) {
      throw writeError(dockerfile, error);
    }
    return dockerfile;
  }
}

async function discard(built: Built | undefined): Promise<void> {
  await built?.reading.close();
  if (built) await rm(built.file, { force: true });
}
