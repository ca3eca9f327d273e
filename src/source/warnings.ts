import { isUtf8 } from 'node:buffer';
import { toText } from '../base/bytes.js';
import { DscError } from '../base/errors.js';
import { shorten } from '../base/words.js';
import { strayRegExpAt, type Dialect } from '../base/glob/rule.js';
import type { IgnoreFile } from './context/ignore-file.js';
import { doubted } from './dockerfile/expand.js';
import { platformText } from './plan/platform.js';
import type { Origin, Plan, Step } from './plan/types.js';
import type { SourceRecipe } from './recipe.js';
import type { SourceWarning } from './result.js';
import { shown } from './text.js';

type Note = [kind: SourceWarning['kind'], message: string];

const NOT_UTF8 = 'is not UTF-8, and builders do not convert it. Save the file as UTF-8.';

/** Without what may be a password or a token. */
function publicUrl(url: string): string {
  return shorten(url.replace(/^(\w+:\/\/)[^/]*@/, '$1').replace(/\?[^#]*/, ''), 200);
}

function* originNotes(origin: Origin, resolved: boolean): Generator<Note> {
  if (origin.kind === 'image' && !origin.pinned && !resolved) {
    const remedy = 'Pin it by digest, or use --resolve-bases.';
    yield [
      'unpinned-image',
      `${shorten(origin.reference, 200)} can change without changing the checksum. ${remedy}`,
    ];
  }
  if (origin.kind === 'url' && !origin.pinned) {
    const remedy = origin.given === undefined ? 'Pin it with --checksum.' : 'Name a git commit in it.';
    yield ['remote-source', `${publicUrl(origin.url)} can change without changing the checksum. ${remedy}`];
  }
}

function* stepNotes(
  { instruction, origins, reads, words }: Step,
  plan: Plan,
  resolved: boolean,
): Generator<Note> {
  for (const origin of origins) yield* originNotes(origin, resolved);
  if (shown(instruction.text) !== instruction.text) yield ['encoding', `this line ${NOT_UTF8}`];
  const isFrom = instruction.keyword === 'FROM';
  if (isFrom && !plan.foreign && origins[0]?.kind === 'image' && reads.length > 0) {
    yield [
      'onbuild',
      "the image's ONBUILD triggers may read any file, so the checksum includes the whole context",
    ];
  }
  const unknown = [...new Set(reads.flatMap(({ path }) => doubted(path, 'base')))].join(', ');
  if (unknown) {
    const remedy = 'Give it a value with ARG, ENV or --build-arg.';
    yield [
      'base-variable',
      `the base image may set ${shorten(unknown, 200)}, so the checksum includes the whole context. ${remedy}`,
    ];
  }
  const choices = [
    ...reads.map(({ path }) => path),
    ...(isFrom && origins[0]?.kind === 'stage' ? words : []),
  ];
  const [name] = choices.flatMap((value) => doubted(value, 'host'));
  if (name?.startsWith('TARGET')) {
    yield [
      'platform',
      `which files the build reads depends on ${name}. With no --platform, ${platformText(plan.platform)} is assumed`,
    ];
  } else if (name)
    yield ['platform', `which files the build reads depends on ${name}, which is taken from this machine`];
}

/** What the checksum cannot see, or has to assume. `resolved` says that the images' digests are covered. */
export function planWarnings(plan: Plan, resolved: boolean): SourceWarning[] {
  const placed = (line: number, [kind, text]: Note): SourceWarning => ({
    kind,
    line,
    message: shown(`${plan.file}:${line}: ${text}`),
  });
  const steps = plan.stages.flatMap((stage) => stage.steps);
  const warnings = steps.flatMap((step) =>
    [...stepNotes(step, plan, resolved)].map((note) => placed(step.instruction.line, note)),
  );
  for (const { line, name } of plan.sameLineArguments) {
    const text = `the default of ${shorten(name, 200)} uses an argument of the same ARG line. Docker 28 expands that, while Docker 26 and buildah do not yet see its value. Give each argument its own ARG line.`;
    warnings.push(placed(line, ['same-line-argument', text]));
  }
  if (!plan.foreign) return warnings;
  const text = `dsc does not know the frontend ${shorten(plan.syntax!, 200)}, so the checksum includes the whole file, the whole context and all arguments`;
  return [placed(1, ['foreign-syntax', text]), ...warnings];
}

/** buildx passes this variable from the environment to the build by itself, and it changes the image. */
export function epochWarnings({ buildArgs = {} }: SourceRecipe): SourceWarning[] {
  if (!process.env.SOURCE_DATE_EPOCH || 'SOURCE_DATE_EPOCH' in buildArgs) return [];
  const message =
    'SOURCE_DATE_EPOCH is set in the environment. buildx passes it to the build by itself, but the checksum does not include it. ' +
    'Add --build-arg SOURCE_DATE_EPOCH, or unset the variable.';
  return [{ kind: 'epoch-in-environment', message }];
}

export function ignoreWarnings({ path, rules }: IgnoreFile, dialect: Dialect): SourceWarning[] {
  return rules.flatMap(({ pattern, line }): SourceWarning[] => {
    const name = shorten(toText(pattern), 200);
    const warning = (text: string): SourceWarning[] => [
      { kind: 'ignore-rule', message: `${path}:${line}: ${text}` },
    ];
    if (!isUtf8(Buffer.from(pattern, 'latin1'))) return warning(`${name} ${NOT_UTF8}`);
    if (strayRegExpAt(pattern, dialect) < 0) return [];
    const remedy =
      'Separate directories with /, and put a \\ before a special character that is meant as text.';
    return warning(
      `the builder reads part of ${name} as a regular expression, so the checksum includes every file that the rule may keep. ${remedy}`,
    );
  });
}

export function refuseUnseenInputs(warnings: SourceWarning[]): void {
  const [first, ...more] = warnings.filter(({ kind }) => !['builder', 'platform', 'encoding'].includes(kind));
  if (!first) return;
  const others = more.length > 0 ? `, and of ${more.length} more` : '';
  throw new DscError('bad-source', first.message, `Without --strict, dsc only warns of this${others}.`);
}
