// What a comparison says about noise, and about the flags that would accept its differences.
import { count, shellWord, shorten } from '../../base/words.js';
import type { AcceptFlags, Comparison, IgnoredDifferences } from '../../jobs/compare/types.js';
import { codeCacheText } from '../noise.js';
import { shortenMiddle, type SideNote } from './outline.js';

const MAX_PATHS = 2;
const MAX_PATH = 70;
const MAX_FLAGS = 20;
const SECRET_ADVICE =
  'Everyone who can pull the image can read such a file, and with --exclude nobody will notice if it is replaced. It is safer to create it when the container starts.';

function ignoredLine({ cause, count: total, paths }: IgnoredDifferences, all: boolean): string {
  const shown = all
    ? paths.map((path) => `/${path}`)
    : paths.slice(0, MAX_PATHS).map((path) => shortenMiddle(`/${path}`, MAX_PATH));
  const more = total - shown.length;
  return `[${cause}] ${shown.join(', ')}${more > 0 ? ` and ${count(more, 'more', 'more')}` : ''}`;
}

export function ignoredNotes({ noise, ignored = [] }: Comparison, all: boolean): SideNote[] {
  if (!noise) return [];
  const total = ignored.reduce((sum, one) => sum + one.count, 0);
  const warning = codeCacheText(noise);
  const lines = [...ignored.map((one) => ignoredLine(one, all)), ...(warning ? [`Note: ${warning}.`] : [])];
  const title =
    total > 0
      ? `Ignored as noise: ${count(total, 'path that differs', 'paths that differ')}`
      : 'The ignored noise is the same in both';
  return lines.length > 0 ? [{ title, items: lines.map((text) => ({ text })) }] : [];
}

function flagsOf({ ignoreNoise, exclude, excludeLabel }: AcceptFlags): string[] {
  return [
    ...(ignoreNoise ? ['--ignore-noise'] : []),
    // The slash keeps a name that starts with a dash from being read as a flag.
    ...exclude.map((pattern) => `--exclude ${shellWord(pattern.startsWith('-') ? `/${pattern}` : pattern)}`),
    ...excludeLabel.map((key) => `--exclude-label${key.startsWith('-') ? '=' : ' '}${shellWord(key)}`),
  ];
}

export function acceptNotes({ accept, level }: Comparison, all: boolean): SideNote[] {
  if (!accept) return [];
  const flags = flagsOf(accept);
  const { ignoreNoise, sensitive, remaining } = accept;
  if (ignoreNoise && flags.length === 1) {
    const title =
      remaining === 0
        ? `Only noise differs. With --ignore-noise, the images agree at level ${level}.`
        : 'Some of these differences are noise, which --ignore-noise would ignore.';
    return [{ title, items: [] }];
  }
  if (flags.length > MAX_FLAGS && !all) {
    const noise = ignoreNoise ? '--ignore-noise would ignore some of these differences. ' : '';
    return [
      {
        title: `${noise}--all prints the ${count(flags.length, 'flag')} that would accept the files.`,
        items: [],
      },
    ];
  }
  const lines = [
    ...sensitive.map(({ path, what }) => `Warning: /${shorten(path, 200)} is ${what}.`),
    ...(sensitive.length > 0 ? [SECRET_ADVICE] : []),
    ...(remaining > 0
      ? [`${count(remaining, 'difference')} would remain, which no flag can leave out safely.`]
      : []),
  ];
  const title =
    'To accept these differences without fixing them, add the flags below. dsc then no longer checks what they match.';
  return [{ title, items: lines.map((text) => ({ text })), flags: flags.join(' ') }];
}
