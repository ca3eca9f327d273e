import { byCodeUnit, toByteString, type ByteString } from '../../base/bytes.js';
import { DscError } from '../../base/errors.js';
import { compileSegment } from '../../base/glob/segment.js';
import { cleanPath } from '../../formats/tar/path.js';
import type { Exclusions } from './levels.js';

interface Pattern {
  text: string;
  /** Undefined stands for `**`. */
  segments: (((name: ByteString) => boolean) | undefined)[];
  matched: boolean;
}

/** How far each pattern has matched the path of a directory. Empty where nothing below it can match. */
export type Progress = readonly (readonly [Pattern, number])[];

function sortedSet(texts: string[]): string[] {
  return [...new Set(texts)].sort((a, b) => byCodeUnit(toByteString(a), toByteString(b)));
}

/** One spelling for each list, since the lists are hashed. Throws on a bad pattern. */
export function normalExclusions({ exclude = [], excludeLabel = [] }: Exclusions): Required<Exclusions> {
  const patterns = sortedSet(exclude.map(cleanPath));
  if (patterns.includes(''))
    throw new DscError(
      'usage',
      '--exclude is empty or names the root',
      'Give a path in the image, such as var/log.',
    );
  patterns.forEach(compile);
  return { exclude: patterns, excludeLabel: sortedSet(excludeLabel) };
}

function compile(text: string): Pattern {
  // A final `**` is what lies in the directory, not the directory itself.
  const parts = toByteString(text)
    .replace(/(^|\/)\*\*$/, '$1*')
    .split('/');
  return {
    text,
    segments: parts.map((part) => (part === '**' ? undefined : compileSegment(part))),
    matched: false,
  };
}

/** Matches the patterns of `--exclude` one name at a time, on the way down a tree. */
export class PathExcluder {
  readonly #patterns: Pattern[];
  readonly start: Progress;

  constructor(patterns: string[]) {
    this.#patterns = patterns.map(compile);
    this.start = this.#patterns.map((pattern) => [pattern, 0]);
  }

  /** The progress below the child `name`, or undefined if that child is excluded. */
  static enter(progress: Progress, name: ByteString): Progress | undefined {
    if (progress.length === 0) return progress;
    const next: [Pattern, number][] = [];
    const add = (pattern: Pattern, at: number): void => {
      if (!next.some((one) => one[0] === pattern && one[1] === at)) next.push([pattern, at]);
    };
    let excluded = false;
    for (const [pattern, from] of progress) {
      let at = from;
      while (!pattern.segments[at]) add(pattern, at++);
      if (!pattern.segments[at]!(name)) continue;
      if (at + 1 < pattern.segments.length) add(pattern, at + 1);
      else excluded = pattern.matched = true;
    }
    return excluded ? undefined : next;
  }

  /** Whether the path, or a directory above it, is excluded. */
  excludes(path: ByteString): boolean {
    let progress: Progress | undefined = this.start;
    for (const name of path && progress.length > 0 ? path.split('/') : [])
      progress &&= PathExcluder.enter(progress, name);
    return !progress;
  }

  get warnings(): string[] {
    return this.#patterns
      .filter(({ matched }) => !matched)
      .map(
        ({ text }) =>
          `--exclude ${text} matches nothing${text.includes('/') ? '' : `; patterns start at the root, so you may mean **/${text}`}`,
      );
  }
}
