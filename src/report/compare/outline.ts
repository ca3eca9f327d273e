// What the reports of a comparison say, in any format. Nothing here is escaped.
import { count, shorten } from '../../base/words.js';
import { append } from '../../jobs/compare/lists.js';
import type {
  CauseCount,
  Comparison,
  Difference,
  PackageDrift,
  SourceLine,
} from '../../jobs/compare/types.js';
import type { Level } from '../../image/tree/levels.js';
import { noiseAmount } from '../noise.js';

export interface CompareReportOptions {
  /** Every difference, not only the first few of each cause. */
  all?: boolean;
}

export interface Line {
  /** A path with its leading slash, a field, or a package. Empty for a difference of a whole layer. */
  subject: string;
  detail: string;
  /** The platform where there are several, the layer and the step. */
  where: string;
  patch?: string;
}

export interface Group extends CauseCount {
  lines: Line[];
  /** How many lines were left out. */
  more: number;
  fixes: string[];
}

/** A part of the report that stands beside the differences. */
export interface SideNote {
  title: string;
  items: { text: string; fix?: string }[];
  /** Flags to copy. */
  flags?: string;
}

export const LEVEL_MEANINGS: Record<Level, string> = {
  exact: 'the same image ID',
  layers: 'the same layers, byte for byte, and the same settings',
  content: 'the same files in each layer, and the same settings',
  runtime: 'the same final files and settings',
  rootfs: 'the same final files',
};

const MAX_FIXES = 2;

/** `9 differences, all explained`. */
export function tally({ causes }: Pick<Comparison, 'causes'>): string {
  const total = causes.reduce((sum, cause) => sum + cause.count, 0);
  const open = causes.find(({ cause }) => cause === 'unexplained')?.count ?? 0;
  const state =
    open === 0
      ? total > 1
        ? 'all explained'
        : 'explained'
      : open === total
        ? 'unexplained'
        : count(open, 'unexplained', 'unexplained');
  return `${count(total, 'difference')}, ${state}`;
}

/** The verdict's word, and the rest of its sentence. */
export function verdict(result: Comparison): [word: string, rest: string] {
  const { match, level, holds } = result;
  const ignored = result.noise ? ` Ignoring noise: ${noiseAmount(result.noise)}.` : '';
  if (holds && match !== 'none') return ['Same', `at level ${match}: ${LEVEL_MEANINGS[match]}.${ignored}`];
  const lower =
    match === 'none' ? 'They differ at every level.' : `They agree at ${match}: ${LEVEL_MEANINGS[match]}.`;
  return ['Different', `at level ${level}: ${tally(result)}. ${lower}${ignored}`];
}

/** Why the images differ at the next level, in a sentence. */
export function nextText({ level, causes }: NonNullable<Comparison['next']>): string {
  const named = causes
    .slice(0, 4)
    .map(
      ({ title, count: amount }) =>
        `${title.replace(/:.*/, '').replace(/^[A-Z](?![A-Z])/, (letter) => letter.toLowerCase())} (${count(amount, '', '').trim()})`,
    );
  return `Not the same at ${level}: ${named.join(', ')}${causes.length > named.length ? ' and more' : ''}. --level ${level} lists them.`;
}

function lineText({ line, stage, copiedAt }: SourceLine): string {
  return copiedAt ? `line ${line} in stage ${stage}, copied by line ${copiedAt[0]}` : `line ${line}`;
}

export function whereOf({ images }: Comparison, { image, field, layer, step, source }: Difference): string {
  const { a, b } = layer ?? {};
  const numbers = a && b && a !== b ? `${a} of A, ${b} of B` : (a ?? b);
  const parts = [
    images.length > 1 && field !== 'platform' && images[image]!.platform,
    layer && `layer ${numbers}`,
    source && lineText(source),
  ]
    .filter(Boolean)
    .join(', ');
  const instruction = source?.instruction ?? step;
  return instruction ? `${parts}: ${instruction.replace(/\s+/g, ' ')}` : parts;
}

function lineOf(result: Comparison, difference: Difference): Line {
  const { path, field = '', detail, later, patch } = difference;
  const subject =
    path === undefined ? field.replace(/^(layers|platform)$/, '') : `/${path === '.' ? '' : path}`;
  return {
    subject,
    detail: later ? `${detail}; ${later} by a later layer` : detail,
    where: whereOf(result, difference),
    patch,
  };
}

const keyOf = (image: number, { manager, name, a, b }: PackageDrift): string =>
  JSON.stringify([image, manager, name, a, b]);

/** One line for each package, in place of its files. With `unfold`, the files follow it. */
function packageLines(result: Comparison, differences: Difference[], unfold: boolean): Line[] {
  const files = new Map<string, Difference[]>();
  for (const one of differences) append(files, one.package ? keyOf(one.image, one.package) : '', one);
  const linesFor = (subject: string, versions: string, own: Difference[], image: number): Line[] => {
    const where = result.images.length > 1 ? result.images[image]!.platform : '';
    const amount = count(new Set(own.map(({ path }) => path)).size, 'file');
    const shown = own.filter(({ patch }) => unfold || patch);
    return [
      { subject, detail: versions ? `${versions}, ${amount}` : amount, where },
      ...shown.map((one) => ({ ...lineOf(result, one), subject: `  /${one.path}`, where })),
    ];
  };
  const packages = result.images.flatMap(({ packages: drifted }, image) =>
    [...new Map(drifted.map((one) => [keyOf(image, one), one]))].flatMap(([key, { name, a, b }]) =>
      linesFor(
        name,
        a && b ? `${a} -> ${b}` : `${a ?? b} only in ${a ? 'A' : 'B'}`,
        files.get(key) ?? [],
        image,
      ),
    ),
  );
  const shared = files.get('');
  return shared ? [...packages, ...linesFor('package databases:', '', shared, shared[0]!.image)] : packages;
}

/** The differences by cause. `room` says how many lines a cause may have; lines with a diff are always shown. */
export function outline(result: Comparison, room: (cause: CauseCount) => number): Group[] {
  return result.causes.map((cause) => {
    const own = result.differences.filter((one) => one.cause === cause.cause);
    const most = room(cause);
    const shown = ({ patch }: { patch?: string }, at: number): boolean => at < most || !!patch;
    const folded = cause.cause === 'package-drift' ? packageLines(result, own, most === Infinity) : undefined;
    const lines = folded?.filter(shown) ?? own.filter(shown).map((one) => lineOf(result, one));
    const fixes = [...new Set(own.map(({ fix }) => fix))];
    return {
      ...cause,
      lines,
      more: (folded?.length ?? cause.count) - lines.length,
      fixes: most === Infinity ? fixes : fixes.slice(0, MAX_FIXES),
    };
  });
}

/** The start and the end of a long text, which in a path says the most. */
export function shortenMiddle(text: string, most: number): string {
  if (text.length <= most) return text;
  return (
    shorten(text, Math.ceil(most / 3)) +
    text.slice(-Math.floor((2 * most) / 3)).replace(/^[\udc00-\udfff]/, '')
  );
}
