// The simple commands in a list of tokens, with the positions that an edit needs.
import { unquoted, type Token, type TokenList } from './tokens.js';

export interface Call {
  /** From the program on, without redirections. Empty for a line that only assigns variables. */
  words: Token[];
  /** The same words without quotes, and the program without its directory. */
  names: string[];
  /** What comes before the program: assignments, and wrappers such as `sudo`. */
  prefix: Token[];
  /** The reserved words before it, such as `if`, `!` or `done`. */
  keywords: string[];
  /** The operator before it. Empty at the start. */
  after: string;
  start: number;
  end: number;
  redirected: boolean;
  avoidsQuotes: boolean;
}

const KEYWORD = /^(?:[!{}]|if|then|elif|else|fi|while|until|do|done|esac)$/;
const ASSIGNMENT = /^[A-Za-z_]\w*\+?=/;
const WRAPPER = /^(?:sudo|doas|env|exec|command|time|nice|nohup|eatmydata|busybox|gosu|su-exec)$/;

/** The index of the program, after assignments and after wrappers with their options. */
function programIndex(words: Token[]): number {
  let wrapper = '';
  for (let at = 0; at < words.length; at++) {
    const { text } = words[at]!;
    if (WRAPPER.test(text)) wrapper = text;
    else if (!ASSIGNMENT.test(text) && !(wrapper && text.startsWith('-'))) return at;
    // These are followed by a value of their own: a user, a group or a priority.
    if (/^(?:gosu|su-exec|-[ugn])$/.test(text) && `${wrapper} ${text}` !== 'sudo -n') at++;
  }
  return words.length;
}

function callOf(tokens: Token[], after: string, avoidsQuotes: boolean): Call {
  const first = tokens.findIndex(({ text }) => !KEYWORD.test(text));
  const keywords = tokens.slice(0, first < 0 ? undefined : first).map(({ text }) => text);
  const all = tokens.slice(keywords.length).filter(({ kind }) => kind === 'word');
  const program = programIndex(all);
  const words = all.slice(program);
  return {
    words,
    names: words.map(({ text }, at) => (at === 0 ? unquoted(text).replace(/^.*\//s, '') : unquoted(text))),
    prefix: all.slice(0, program),
    keywords,
    after,
    start: tokens[Math.max(first, 0)]!.start,
    end: tokens.at(-1)!.end,
    redirected: tokens.some(({ kind }) => kind === 'redirect'),
    avoidsQuotes,
  };
}

export function callsIn({ tokens, avoidsQuotes }: TokenList): Call[] {
  const calls: Call[] = [];
  let [from, after] = [0, ''];
  for (let at = 0; at <= tokens.length; at++) {
    if (at < tokens.length && tokens[at]!.kind !== 'operator') continue;
    if (at > from) calls.push(callOf(tokens.slice(from, at), after, avoidsQuotes));
    // A line end after `&&` or `|` only continues the list.
    if (at > from || tokens[at]?.text !== '\n') after = tokens[at]?.text ?? '';
    from = at + 1;
  }
  return calls;
}

export const usesWrapper = ({ prefix }: Call, name: string): boolean =>
  prefix.some(({ text }) => text === name);
