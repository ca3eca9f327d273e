// Chooses how a command can follow a script without changing when the script fails.
import { usesWrapper, type Call } from './calls.js';
import type { Script } from './script.js';

export interface Ending {
  /** The script may leave its shell early with status 0, so it has to run in a subshell. */
  subshell: boolean;
  /**
   * `and`: `SCRIPT && COMMAND`. `sequence`: `SCRIPT; COMMAND`, where the status is 0 or the shell has already
   * stopped. `saved`: `SCRIPT; status=$?; COMMAND; exit $status`.
   */
  join: 'and' | 'sequence' | 'saved';
}

const STARTS_LIST = ['', ';', '\n', '&'];
const ENDS_COMPOUND = ['fi', 'done', 'esac', '}'];

const setsErrexit = (words: string[]): boolean =>
  words.some((word) => /^-[a-z]*e[a-z]*$|^errexit$/.test(word));
const setCalls = (calls: Call[]): Call[] => calls.filter(({ names }) => names[0] === 'set');

/** `set -e` comes before anything that could skip it, and nothing turns it off. A SHELL does not count: buildah may ignore it. */
function surelyStopsOnError({ calls, tokens }: Script): boolean {
  const sets = setCalls(calls);
  const on = sets.find(({ names }) => setsErrexit(names));
  if (!on || sets.some(({ names }) => names.some((word) => /^\+[a-z]*[eo]/.test(word)))) return false;
  const isNested = tokens.some(({ text, start }) => start < on.start && /^(?:[({]|then|do|case)$/.test(text));
  return !isNested && STARTS_LIST.includes(on.after);
}

/** `exit 1` needs no clean-up, because the build fails there. */
function mayLeaveEarly(call: Call): boolean {
  const [program, status = ''] = call.names;
  if (program === 'exit') return !/^[1-9]\d*$/.test(status);
  return program === 'trap' || (program !== undefined && usesWrapper(call, 'exec'));
}

/** Before `&&`, the shell ignores `set -e` inside a loop, a group, a function or a sourced file. */
function endsInNestedCode({ calls, tokens }: Script): boolean {
  const pipeline = calls.slice(calls.findLastIndex(({ after }) => !after.startsWith('|') || after === '||'));
  const definesFunction = tokens.some(
    ({ text }, at) => text === 'function' || (text === '(' && tokens[at + 1]?.text === ')'),
  );
  return (
    definesFunction ||
    tokens.some(({ text, start }) => text === ')' && start > (calls.at(-1)?.start ?? 0)) ||
    pipeline.some(
      ({ keywords, names, after }) =>
        after === ')' ||
        keywords.some((keyword) => ENDS_COMPOUND.includes(keyword)) ||
        ['.', 'source', 'eval'].includes(names[0] ?? ''),
    )
  );
}

export function endingOf(script: Script): Ending {
  const { calls, tokens, shell } = script;
  const subshell = calls.some(mayLeaveEarly);
  const mayStopOnError = setsErrexit(shell) || setCalls(calls).some(({ names }) => setsErrexit(names));
  if (mayStopOnError && (subshell || endsInNestedCode(script))) return { subshell, join: 'saved' };
  if (subshell) return { subshell, join: 'and' };
  const inBackground = tokens.findLast(({ text }) => text !== '\n')!.text === '&';
  const last = calls.at(-1)!;
  const isPlain = STARTS_LIST.includes(last.after) && last.keywords.length === 0;
  return { subshell, join: inBackground || (isPlain && surelyStopsOnError(script)) ? 'sequence' : 'and' };
}
