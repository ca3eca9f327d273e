// Programs that start another program or a script: `sudo`, `env`, `sh -c` and the like.
import { Arguments } from './arguments.js';
import { baseName } from './paths.js';
import { UNKNOWN } from './syntax.js';

interface Wrapper {
  /** Its options that take a value. */
  valued?: string;
  /** How many operands come before the program. */
  operands?: number;
}

const PLAIN =
  'command builtin exec time nohup busybox eatmydata ionice stdbuf setsid fakeroot linux32 linux64 unbuffer chronic ' +
  'proxychains proxychains4 xvfb-run tini dumb-init retry';

/** By name, or by name and subcommand. */
const WRAPPERS = new Map<string, Wrapper>([
  ...PLAIN.split(' ').map((name): [string, Wrapper] => [name, {}]),
  ...['bundle exec', 'poetry run', 'pipenv run', 'pyenv exec', 'rbenv exec', 'asdf exec'].map(
    (name): [string, Wrapper] => [name, {}],
  ),
  ...['conda run', 'mamba run', 'micromamba run'].map((name): [string, Wrapper] => [
    name,
    { valued: '-n --name -p --prefix --cwd' },
  ]),
  ['sudo', { valued: '-u -g --user --group' }],
  ['doas', { valued: '-u' }],
  ['env', { valued: '-u -C' }],
  ['nice', { valued: '-n' }],
  ['xargs', { valued: '-n -a --arg-file -I -d -P -L' }],
  ['timeout', { valued: '-s -k', operands: 1 }],
  ['flock', { valued: '-w', operands: 1 }],
  ['gosu', { operands: 1 }],
  ['su-exec', { operands: 1 }],
  ['setuser', { operands: 1 }],
  ['chroot', { operands: 1 }],
  ['setarch', { operands: 1 }],
  ['rustup run', { operands: 1 }],
]);

export const ASSIGNMENT = /^([A-Za-z_]\w*)(\+?)=/;
const SHELL = /^(?:ba|da|a|z|k|mk)?sh$/;
const INTERPRETER = /^(?:python[\d.]*|perl|ruby|node|php[\d.]*)$/;
const MOST_WRAPPERS = 20;

/** `input` gives the text that `xargs` reads: that of a file, or else of standard input. */
export function unwrap(
  all: string[],
  input: (file?: string) => string,
): { assignments: string[]; words: string[] } {
  let [words, assignments] = [all, [] as string[]];
  for (let count = 0; count < MOST_WRAPPERS; count++) {
    const start = words.findIndex((word) => !ASSIGNMENT.test(word));
    assignments = assignments.concat(start < 0 ? words : words.slice(0, start));
    words = start < 0 ? [] : words.slice(start);
    const program = baseName(words[0] ?? '');
    const hasSubcommand = WRAPPERS.has(`${program} ${words[1]}`);
    const wrapper = WRAPPERS.get(hasSubcommand ? `${program} ${words[1]}` : program);
    const isRunuser = program === 'runuser' && words[1] === '-u';
    if (!wrapper && !isRunuser) break;
    const args = new Arguments(
      words.slice(hasSubcommand ? 2 : 1),
      (wrapper?.valued ?? '-u').split(' '),
      true,
    );
    if (program === 'command' && args.has('-v', '-V')) break;
    words = args.operands.slice(wrapper?.operands);
    if (program !== 'xargs') continue;
    const [placeholder] = args.values('-I');
    words = placeholder
      ? words.map((word) => word.replaceAll(placeholder, UNKNOWN))
      : words.concat(input(args.values('-a', '--arg-file')[0]).match(/\S+/g) ?? []);
  }
  return { assignments, words };
}

/** Where an interpreter gets its code. `text` is the code itself for `word`, and the path for `file`. */
export interface Code {
  from: 'word' | 'file' | 'input';
  text: string;
  isShell: boolean;
  /** `$1` and those after it. */
  parameters: string[];
}

export function codeOf(program: string, args: string[]): Code | undefined {
  const inWord = (text: string): Code => ({ from: 'word', text, isShell: true, parameters: [] });
  if (program === 'eval') return inWord(args.join(' '));
  if (program === 'scl' && args[0] === 'enable') {
    return inWord(args.includes('--') ? args.slice(args.indexOf('--') + 1).join(' ') : args.at(-1)!);
  }
  if (program === 'su' || program === 'runuser') {
    const [text] = new Arguments(args, ['-c', '--command', '-s']).values('-c', '--command');
    return text === undefined ? undefined : inWord(text);
  }
  const isShell = SHELL.test(program) || program === 'source' || program === '.';
  if (!isShell && !INTERPRETER.test(program)) return undefined;
  const parsed = new Arguments(args, isShell ? ['-o', '-O'] : [], true);
  const [first, ...parameters] = parsed.operands;
  if (parsed.has('-c') || (!isShell && parsed.has('-e', '-r', '-p', '-m', '-E')))
    return { from: 'word', text: first ?? '', isShell, parameters: parameters.slice(1) };
  // PHP takes what follows `--` as the arguments of a script on standard input.
  const fromInput = isShell
    ? parsed.has('-s')
    : program.startsWith('php') && args.includes('--') && args[args.indexOf('--') + 1] === first;
  return first === undefined || first === '-' || first === '/dev/stdin' || fromInput
    ? { from: 'input', text: '', isShell, parameters: [] }
    : { from: 'file', text: first, isShell, parameters };
}
