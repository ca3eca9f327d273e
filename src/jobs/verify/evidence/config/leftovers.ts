// Settings in the image's config that no instruction makes any more.
import { arrayOr, objectOr, stringOr } from '../../../../base/json.js';
import { shorten } from '../../../../base/words.js';
import type { Build } from '../build.js';
import type { OwnStep } from '../chain.js';
import type { Claim } from './types.js';
import { absolutePath, portNames } from './claims.js';
import type { Findings } from '../findings.js';
import { entryMentions } from '../history/history-text.js';
import type { OwnHistory } from '../history/own-history.js';

/** A field of the config. `name` is what an instruction that sets it must mention, if there can be several. */
interface Setting {
  keyword: string;
  field: string;
  name?: string;
}

const stepsOf = ({ steps }: Build, keyword: string): OwnStep[] =>
  steps.filter(({ step }) => step.instruction.keyword === keyword);

/** Those that only an instruction can make. Flags of the other builders can also set variables and labels. */
function settingsOf(build: Build): Setting[] {
  const { settings, environment, history } = build;
  const keysOf = (field: string): string[] => Object.keys(objectOr(settings[field]));
  const named = (keyword: string, field: string, names: string[]): Setting[] =>
    names.map((name) => ({ keyword, field: `${field}.${name}`, name }));
  const exposed = new Set(
    stepsOf(build, 'EXPOSE')
      .flatMap(({ step }) => step.words.flatMap(({ text }) => text.split(/\s+/)))
      .flatMap((word) => [word, portNames(word)?.whole, ...(portNames(word)?.each ?? [])]),
  );
  const single: [keyword: string, field: string, isSet: unknown][] = [
    ['USER', 'User', settings.User],
    ['WORKDIR', 'WorkingDir', absolutePath(stringOr(settings.WorkingDir) ?? '') !== '/'],
    ['STOPSIGNAL', 'StopSignal', settings.StopSignal],
    ['CMD', 'Cmd', arrayOr(settings.Cmd).length > 0 && stepsOf(build, 'CMD').length === 0],
    ['ENTRYPOINT', 'Entrypoint', arrayOr(settings.Entrypoint).length > 0],
    ['HEALTHCHECK', 'Healthcheck', arrayOr(objectOr(settings.Healthcheck).Test).length > 0],
    ['SHELL', 'Shell', arrayOr(settings.Shell).length > 0],
  ];
  return [
    ...named('ENV', 'Env', history.byBuildKit ? [...environment.keys()] : []),
    ...named('LABEL', 'Labels', history.byBuildKit ? keysOf('Labels') : []),
    ...named(
      'EXPOSE',
      'ExposedPorts',
      keysOf('ExposedPorts').filter((name) => !exposed.has(name)),
    ),
    ...named('VOLUME', 'Volumes', keysOf('Volumes').map(absolutePath)),
    ...single.flatMap(([keyword, field, isSet]) => (isSet ? { keyword, field } : [])),
  ];
}

/** Whether the part of the history that is not the base image's has an instruction that made this setting. */
function isInOwnHistory(build: Build, own: OwnHistory, { keyword, name }: Setting): boolean {
  const entries = own.entries.filter((entry) => entry.keyword === keyword);
  if (name === undefined) return entries.length > 0;
  if (keyword === 'EXPOSE')
    return entries.some(({ step }) => step.split(/\D+/).includes(name.split('/')[0]!));
  if (keyword === 'VOLUME') return entries.some((entry) => entryMentions(entry, name));
  // `NAME=` may also be a part of the value of another variable or label.
  const values = stepsOf(build, keyword).flatMap(({ step }) => step.words);
  const mayBeInValue = values.some((value) => value.text.includes(`${name}=`));
  const starts = ({ raw }: { raw: string }): boolean =>
    raw.startsWith(`${keyword} ${name}=`) ||
    (!mayBeInValue && !build.doubtOf(values) && raw.includes(` ${name}=`));
  return entries.some(starts);
}

export function checkLeftoverSettings(
  build: Build,
  own: OwnHistory,
  claims: ReadonlyMap<string, Claim>,
  findings: Findings,
): void {
  const mayHaveSet = (keyword: string): boolean => {
    const isPair = keyword === 'ENV' || keyword === 'LABEL';
    const names = stepsOf(build, keyword).flatMap(({ step }) =>
      step.words.filter((_, at) => !isPair || at % 2 === 0),
    );
    const unsettled = [...claims.values()].some(
      (one) => !one.matches && one.own.step.instruction.keyword === keyword,
    );
    return Boolean(build.doubtOf(names)) || (unsettled && !isPair);
  };
  for (const setting of settingsOf(build)) {
    const { keyword, field } = setting;
    if (claims.has(field)) continue;
    // BuildKit sets PATH itself, and `--label` leaves no entry in the history.
    const needsInstruction = build.target.fromNothing && keyword !== 'LABEL' && field !== 'Env.PATH';
    if (!(needsInstruction || isInOwnHistory(build, own, setting)) || mayHaveSet(keyword)) continue;
    const text = `the image has ${shorten(field, 200)}, which no ${keyword} of ${build.plan.file} sets`;
    findings.contradict(undefined, text, { field });
  }
}
