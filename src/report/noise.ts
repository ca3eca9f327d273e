// How every report says that noise was ignored. Nothing here is escaped yet.
import { count, shorten } from '../base/words.js';
import type { IgnoredCause, IgnoredNoise } from '../image/noise-free/ignored-noise.js';

const MAX_CACHES = 12;

const KIND_WORDS: Record<IgnoredCause['kind'], (files: number) => string> = {
  cache: (files) => count(files, 'cache file'),
  log: (files) => count(files, 'log'),
  index: (files) => count(files, 'index file'),
  backup: (files) => count(files, 'backup'),
  state: (files) => count(files, 'state file'),
  'time-stamp': (files) => `time stamps in ${count(files, 'file')}`,
};

/** `262 cache files, 3 logs`. */
export function noiseAmount({ causes }: IgnoredNoise): string {
  const parts = Object.entries(KIND_WORDS).flatMap(([kind, words]) => {
    const files = causes.reduce((sum, one) => sum + (one.kind === kind ? one.files : 0), 0);
    return files > 0 ? words(files) : [];
  });
  return parts.join(', ') || 'none found';
}

/** Names the ignored caches that contain code. Undefined if there is none. */
export function codeCacheText({ causes }: IgnoredNoise): string | undefined {
  const paths = causes.flatMap(({ codeCaches }) => codeCaches.map((path) => `/${shorten(path, 200)}`));
  if (paths.length === 0) return undefined;
  const more = paths.length > MAX_CACHES ? ` and ${paths.length - MAX_CACHES} more, which --json lists` : '';
  const subject = paths.length > 1 ? 'these ignored caches contain' : 'this ignored cache contains';
  return (
    `${subject} code that a tool may run or install: ${paths.slice(0, MAX_CACHES).join(', ')}${more}. ` +
    `\`dsc normalize --strip-noise\` removes ${paths.length > 1 ? 'them' : 'it'}`
  );
}

/** How much was ignored, and then the caches with code. */
export function noiseLines(noise: IgnoredNoise): string[] {
  return [`ignoring noise: ${noiseAmount(noise)}`, codeCacheText(noise) ?? []].flat();
}
