// Files that contain today's date. Two builds on one day agree on them, and a build on another day will not.
import { toText } from '../../base/bytes.js';
import type { Limits } from '../../base/limits.js';
import { spellingsOf } from '../../formats/dates.js';
import type { ImageContent, Reading } from '../../image/result.js';
import type { Attributes } from '../../image/tree/node.js';
import { CAUSES } from '../../noise/causes.js';
import { fixText } from '../../noise/fix-text.js';
import { datesRemedy } from '../../noise/recognize.js';
import { originsOf, type Origins } from '../../source/layers/index.js';
import type { Plan } from '../../source/plan/types.js';
import type { DatedFile } from './types.js';

export interface DateSearch {
  plan: Plan | undefined;
  /** When the builds started and ended, in seconds since 1970. */
  during: [start: number, end: number];
  /** SOURCE_DATE_EPOCH. Its day stays the same in later builds. */
  epoch?: number;
  /** The paths that differ already, and are reported as differences. */
  differing: ReadonlySet<string | undefined>;
  limits: Limits;
}

interface Candidate {
  path: string;
  layer: number;
  file: Attributes;
}

const DAY = 86_400;
const MOST_HITS = 64;
/** In a larger file, eight digits may look like today's date by chance. */
const SMALL_FILE = 16 * 1024;

/** What the build's commands wrote. A file with an older time came from a package or an archive. */
function writtenFiles(
  image: ImageContent,
  origins: Origins,
  { during, epoch, differing }: DateSearch,
): Candidate[] {
  return image.layers.flatMap(({ changes }, layer) => {
    const { runs, copies } = origins.layers[layer]!;
    if (layer < origins.baseLayers || (!runs && copies === 'context')) return [];
    // With fixed times, the build's own files have the layer's latest one.
    const latest = changes.reduce((most, { after }) => Math.max(most, after?.mtime ?? 0), 0);
    return changes.flatMap(({ path, after }) => {
      const isNew =
        after?.type === 'file' &&
        (after.mtime >= during[0] - 60 || after.mtime === latest || after.mtime === epoch);
      // `stored` marks a time stamp that --ignore-noise leaves out.
      return isNew && !after.stored && !differing.has(toText(path))
        ? [{ path: toText(path), layer, file: after }]
        : [];
    });
  });
}

function spellingIn(bytes: Buffer, day: number): string | undefined {
  const [year, month, date] = new Date(day * DAY * 1000).toISOString().slice(0, 10).split('-');
  const inSmallFiles = [
    `${year}${month}${date}`,
    `${month}/${date}/${year}`,
    `${date}/${month}/${year}`,
    `${date}.${month}.${year}`,
  ];
  const spellings = [
    ...spellingsOf(day * DAY),
    ...(bytes.length <= SMALL_FILE ? inSmallFiles : []).map((text): [string] => [text]),
  ];
  for (const [text, follows = /^(?!\d)/] of spellings) {
    for (
      let hits = 0, at = bytes.indexOf(text);
      at >= 0 && hits++ < MOST_HITS;
      at = bytes.indexOf(text, at + 1)
    ) {
      const before = bytes.toString('latin1', Math.max(0, at - 1), at);
      if (
        !/\d/.test(before) &&
        follows.test(bytes.toString('latin1', at + text.length, at + text.length + 40))
      )
        return text;
    }
  }
  return undefined;
}

function dateIn(
  path: string,
  bytes: Buffer,
  day: number,
): Pick<DatedFile, 'date' | 'cause' | 'fix'> | undefined {
  if (/^etc\/shadow-?$/.test(path)) {
    const { id, fix } = CAUSES['shadow-day'];
    return bytes.includes(`:${day}:`) ? { date: `day ${day}`, cause: id, fix } : undefined;
  }
  const date = spellingIn(bytes, day);
  const found = date === undefined ? undefined : datesRemedy(path, bytes);
  return found && { date: date!, cause: found.cause.id, fix: fixText(found.remedy) };
}

export async function findDatedFiles(
  image: ImageContent,
  reading: Reading,
  search: DateSearch,
): Promise<DatedFile[]> {
  const { plan, during, epoch = NaN, limits } = search;
  const days = [...new Set(during.map((time) => Math.floor(time / DAY)))].filter(
    (day) => day !== Math.floor(epoch / DAY),
  );
  const origins = originsOf(image, plan);
  let left = limits['content-budget'];
  const candidates = (days.length > 0 ? writtenFiles(image, origins, search) : [])
    .sort((a, b) => a.file.size - b.file.size)
    .filter(({ file }) => (left -= file.size) >= 0);
  const contents = await reading.readFiles(candidates.map(({ file }) => file.contentHash));
  const dated = candidates.flatMap(({ path, layer, file }): DatedFile[] => {
    const bytes = contents.get(file.contentHash);
    const found = bytes && days.map((day) => dateIn(path, bytes, day)).find(Boolean);
    return found
      ? [{ path, layer: layer + 1, line: origins.fileOrigin(layer, path)?.step.instruction.line, ...found }]
      : [];
  });
  return dated.sort((a, b) => a.layer - b.layer || (a.path < b.path ? -1 : 1));
}
