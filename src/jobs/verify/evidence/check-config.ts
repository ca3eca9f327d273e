import { posix } from 'node:path';
import { arrayOr, objectOr, stringOr } from '../../../base/json.js';
import { shorten } from '../../../base/words.js';
import { doubted } from '../../../source/dockerfile/expand.js';
import type { Build, OwnStep } from './build.js';
import type { Findings } from './findings.js';
import { historyShows } from './history-text.js';

/** One thing that the Dockerfile says of the config. */
interface Claim {
  own: OwnStep;
  /** As the image has it. Absent if it lacks it. */
  found: string | undefined;
  wanted: string;
  matches: boolean;
  /** Why it may fail for a sound image. */
  doubt: () => string | undefined;
}

const PORTS = /^(\d{1,5})(?:-(\d{1,5}))?(?:\/(tcp|udp|sctp))?$/;

const quoted = (text: string): string => JSON.stringify(shorten(text, 200));
const cleanPath = (path: string): string => posix.resolve('/', path);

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
    // A build argument may be a secret that this image does not hold.
    const wanted = doubted(value, 'argument').length > 0 ? instruction.words[at + 1]! : value.text;
    yield [
      `${keyword === 'ENV' ? 'Env' : 'Labels'}.${name.text}`,
      { own, found, wanted, matches: found === value.text, doubt },
    ];
  }
}

/** The names that a word of EXPOSE may have in a config: each port of a range, or the range itself. */
function portNames(word: string): { each: string[]; whole: string } | undefined {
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

function* claimsOf(build: Build, own: OwnStep): Generator<[string, Claim]> {
  const { words, instruction } = own.step;
  const { keyword } = instruction;
  const { settings } = build;
  const doubt = (): string | undefined => build.doubtOf(words);
  if (keyword === 'ENV' || keyword === 'LABEL') yield* pairClaims(build, own);
  if (keyword === 'EXPOSE') yield* portClaims(build, own);
  if (keyword === 'CMD') yield ['Cmd', commandClaim(build, own, 'Cmd')];
  if (keyword === 'ENTRYPOINT') yield ['Entrypoint', commandClaim(build, own, 'Entrypoint')];
  if (keyword === 'USER') {
    const [found, wanted] = [stringOr(settings.User) || undefined, words[0]!.text];
    yield ['User', { own, found, wanted, matches: (found ?? '') === wanted, doubt }];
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
        matches: cleanPath(found) === path,
        doubt: () => own.workdir.doubt ?? windows,
      },
    ];
  }
  if (keyword === 'VOLUME') {
    const volumes = new Set(Object.keys(objectOr(settings.Volumes)).map(cleanPath));
    for (const { text } of words) {
      const matches = volumes.has(cleanPath(text.trim()));
      yield [`Volumes.${cleanPath(text.trim())}`, { own, found: undefined, wanted: text, matches, doubt }];
    }
  }
}

/** With no base image, what no instruction sets must be absent. */
function checkLeftovers(build: Build, claims: Map<string, Claim>, findings: Findings): void {
  const { settings, steps, environment, history } = build;
  const stepsOf = (keyword: string): OwnStep[] =>
    steps.filter(({ step }) => step.instruction.keyword === keyword);
  const ports = new Set(
    stepsOf('EXPOSE')
      .flatMap(({ step }) => step.words.flatMap(({ text }) => text.split(/\s+/)))
      .flatMap((word) => [word, portNames(word)?.whole, ...(portNames(word)?.each ?? [])]),
  );
  const present: [keyword: string, fields: string[]][] = [
    [
      'ENV',
      history.byBuildKit
        ? [...environment.keys()].filter((name) => name !== 'PATH').map((name) => `Env.${name}`)
        : [],
    ],
    [
      'EXPOSE',
      Object.keys(objectOr(settings.ExposedPorts))
        .filter((name) => !ports.has(name))
        .map((name) => `ExposedPorts.${name}`),
    ],
    ['VOLUME', Object.keys(objectOr(settings.Volumes)).map((path) => `Volumes.${cleanPath(path)}`)],
    ['USER', settings.User ? ['User'] : []],
    ['CMD', arrayOr(settings.Cmd).length > 0 && stepsOf('CMD').length === 0 ? ['Cmd'] : []],
    ['ENTRYPOINT', arrayOr(settings.Entrypoint).length > 0 ? ['Entrypoint'] : []],
  ];
  for (const [keyword, fields] of present) {
    const named = stepsOf(keyword).flatMap(({ step }) =>
      step.words.filter((_, at) => keyword !== 'ENV' || at % 2 === 0),
    );
    const unsettled = [...claims.values()].some(
      ({ own, matches }) => !matches && own.step.instruction.keyword === keyword,
    );
    if (build.doubtOf(named) || (unsettled && keyword !== 'ENV')) continue;
    for (const field of fields.filter((one) => !claims.has(one))) {
      findings.contradict(
        undefined,
        `the image has ${shorten(field, 200)}, which no ${keyword} of ${build.plan.file} sets`,
        { field },
      );
    }
  }
}

/** ENV, LABEL, USER, WORKDIR, EXPOSE, VOLUME, CMD and ENTRYPOINT, each as the last instruction leaves it. */
export function checkConfig(build: Build, findings: Findings): void {
  const claims = new Map<string, Claim>();
  // A name that is not known may be that of another variable or label.
  const overriding = new Map<string, string>();
  for (const own of build.steps) {
    const { instruction, words } = own.step;
    if (instruction.keyword === 'ENTRYPOINT' && claims.get('Cmd')?.own.stage !== own.stage)
      claims.delete('Cmd');
    const doubt =
      /^(ENV|LABEL)$/.test(instruction.keyword) && build.doubtOf(words.filter((_, at) => at % 2 === 0));
    if (doubt) overriding.set(instruction.keyword, doubt);
    for (const [field, claim] of claimsOf(build, own)) claims.set(field, claim);
  }
  for (const [field, { own, found, wanted, matches, doubt }] of claims) {
    const { line, keyword } = own.step.instruction;
    const reason = matches ? undefined : (own.doubt ?? doubt() ?? overriding.get(keyword));
    if (matches) findings.agree();
    else if (reason) findings.skip(line, reason);
    else if (found === undefined)
      findings.contradict(line, `the image does not have ${shorten(field, 200)}`, { field });
    else
      findings.contradict(
        line,
        `${shorten(field, 200)} is ${quoted(found)} in the image, not ${quoted(wanted)}`,
        { field },
      );
  }
  if (build.fromNothing) checkLeftovers(build, claims, findings);
}
