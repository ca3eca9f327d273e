// What each instruction says about the image's config.
import { posix } from 'node:path';
import { arrayOr, objectOr, stringOr } from '../../../../base/json.js';
import { doubted } from '../../../../source/dockerfile/expand.js';
import type { Build } from '../build.js';
import type { OwnStep } from '../chain.js';
import { healthClaim, shellClaim } from './docker-only-claims.js';
import type { Claim } from './types.js';
import { historyShows } from '../history/history-text.js';

const PORTS = /^(\d{1,5})(?:-(\d{1,5}))?(?:\/(tcp|udp|sctp))?$/;

export const absolutePath = (path: string): string => posix.resolve('/', path);

/** Builders' flags can change variables and labels. The history then still shows the Dockerfile's own. */
function whyFlagMayDiffer(
  { history }: Build,
  keyword: string,
  spellings: string[][],
  found: string | undefined,
): string | undefined {
  const hasFlag = keyword === 'LABEL' ? found !== undefined || history.mayBeBuildah : history.mayBeBuildah;
  const open = history.complete
    ? spellings.some((words) => historyShows(history, keyword, words, [words[0]!, found ?? '']))
    : true;
  return hasFlag && open ? `a flag of the builder may have changed this ${keyword}` : undefined;
}

function* pairClaims(build: Build, own: OwnStep): Generator<[string, Claim]> {
  const { words, instruction } = own.step;
  const { keyword } = instruction;
  for (let at = 0; at < words.length; at += 2) {
    const [name, value] = [words[at]!, words[at + 1]!];
    const labels = objectOr(build.settings.Labels);
    const found = keyword === 'ENV' ? build.environment.get(name.text) : stringOr(labels[name.text]);
    const spellings = [[name.text, value.text], instruction.words.slice(at, at + 2)];
    const doubt = (): string | undefined =>
      build.doubtOf([name, value]) ?? whyFlagMayDiffer(build, keyword, spellings, found);
    // A build argument may be a secret that this image does not contain.
    const wanted = doubted(value, 'argument').length > 0 ? instruction.words[at + 1]! : value.text;
    yield [
      `${keyword === 'ENV' ? 'Env' : 'Labels'}.${name.text}`,
      { own, found, wanted, matches: found === value.text, doubt },
    ];
  }
}

/** The names that a word of EXPOSE may have in a config: each port of a range, or the range itself. */
export function portNames(word: string): { each: string[]; whole: string } | undefined {
  const [, low, high = low, protocol = 'tcp'] = PORTS.exec(word.toLowerCase()) ?? [];
  if (low === undefined) return undefined;
  const each = Array.from(
    { length: Number(high) - Number(low) + 1 },
    (_, step) => `${Number(low) + step}/${protocol}`,
  );
  return { each, whole: word.includes('/') ? word : `${word}/tcp` };
}

function* portClaims(build: Build, own: OwnStep): Generator<[string, Claim]> {
  const exposed = objectOr(build.settings.ExposedPorts);
  for (const value of own.step.words) {
    for (const word of value.text.split(/\s+/).filter(Boolean)) {
      const names = portNames(word);
      const matches =
        names !== undefined &&
        (names.whole in exposed || word in exposed || names.each.every((name) => name in exposed));
      const doubt = (): string | undefined =>
        build.doubtOf([value]) ?? (names ? undefined : 'builders read this port differently');
      yield [`ExposedPorts.${names?.whole ?? word}`, { own, found: undefined, wanted: word, matches, doubt }];
    }
  }
}

function commandClaim(build: Build, own: OwnStep, field: 'Cmd' | 'Entrypoint'): Claim {
  const { words, form, trailer, flags } = own.step.instruction;
  const actual = arrayOr(build.settings[field]).map((word) => stringOr(word) ?? '');
  const squeezed = (text = ''): string => text.replace(/\s+/g, ' ').trim();
  // The shell may be the base image's, and buildah drops SHELL in the OCI format: only the command is sure.
  const matches =
    form === 'json'
      ? JSON.stringify(actual) === JSON.stringify(words)
      : actual.length > 1 && squeezed(actual.at(-1)) === squeezed(words[0]);
  const odd =
    words.length === 0 || trailer !== '' || flags.length > 0 || build.image.platform.startsWith('windows');
  const doubt = (): string | undefined => (odd ? 'builders store this command differently' : undefined);
  return {
    own,
    found: actual.length > 0 ? actual.join(' ') : undefined,
    wanted: words.join(' '),
    matches,
    doubt,
  };
}

export function* claimsOf(build: Build, own: OwnStep): Generator<[string, Claim]> {
  const { words, instruction } = own.step;
  const { keyword } = instruction;
  const { settings } = build;
  const doubt = (): string | undefined => build.doubtOf(words);
  if (keyword === 'ENV' || keyword === 'LABEL') yield* pairClaims(build, own);
  if (keyword === 'EXPOSE') yield* portClaims(build, own);
  if (keyword === 'CMD') yield ['Cmd', commandClaim(build, own, 'Cmd')];
  if (keyword === 'ENTRYPOINT') yield ['Entrypoint', commandClaim(build, own, 'Entrypoint')];
  if (keyword === 'HEALTHCHECK') yield ['Healthcheck', healthClaim(build, own)];
  if (keyword === 'SHELL') yield ['Shell', shellClaim(build, own)];
  if (keyword === 'USER' || keyword === 'STOPSIGNAL') {
    const field = keyword === 'USER' ? 'User' : 'StopSignal';
    const [found, wanted] = [stringOr(settings[field]) || undefined, words[0]!.text];
    yield [field, { own, found, wanted, matches: (found ?? '') === wanted, doubt }];
  }
  if (keyword === 'WORKDIR') {
    const found = stringOr(settings.WorkingDir) || '/';
    const { path } = own.workdir;
    const windows = build.image.platform.startsWith('windows')
      ? 'Windows spells paths differently'
      : undefined;
    yield [
      'WorkingDir',
      {
        own,
        found,
        wanted: path,
        matches: absolutePath(found) === path,
        doubt: () => own.workdir.doubt ?? windows,
      },
    ];
  }
  if (keyword === 'VOLUME') {
    const volumes = new Set(Object.keys(objectOr(settings.Volumes)).map(absolutePath));
    for (const { text } of words) {
      const matches = volumes.has(absolutePath(text.trim()));
      yield [`Volumes.${absolutePath(text.trim())}`, { own, found: undefined, wanted: text, matches, doubt }];
    }
  }
}
