// Predicts from a command alone which files it leaves behind that differ in the next build.
import { posix } from 'node:path';
import { CAUSES, remedyFor, type Cause } from './causes.js';
import type { Remedy } from './remedy.js';
import type { CommandRule } from './types.js';

export interface CommandContext {
  /** The value of an ARG, ENV or shell variable for this command. */
  env?: (name: string) => string | undefined;
  /** Default: `~`. */
  home?: string;
  /** Default: `/`. */
  workdir?: string;
}

export interface LeftBehind {
  cause: Cause;
  /** `*` is a wildcard. Nothing is left if the step removes all of them, or mounts a cache over them. */
  paths: string[];
  remedy: Remedy;
}

const RULES = Object.values(CAUSES).flatMap((cause) => (cause.leftBy ?? []).map((rule) => ({ cause, rule })));

function applies(
  rule: CommandRule,
  [program = '', ...args]: readonly string[],
  { env }: CommandContext,
): boolean {
  const hasArg = (pattern: RegExp): boolean => args.some((arg) => pattern.test(arg));
  return (
    rule.program.test(posix.basename(program)) &&
    (rule.args ?? []).every(hasArg) &&
    !hasArg(/^--(help|version|dry-run)$/) &&
    !(rule.unlessArg && hasArg(rule.unlessArg)) &&
    !rule.unlessSet?.some((name) => env?.(name))
  );
}

/** `words` are the program and its arguments, without wrappers such as `sudo`. */
export function causesLeftBy(words: readonly string[], context: CommandContext = {}): LeftBehind[] {
  const { home = '~', workdir = '/' } = context;
  const command = /(^|\/)python[\d.]*$/.test(words[0] ?? '') && words[1] === '-m' ? words.slice(2) : words;
  const absolute = (path: string): string =>
    path.startsWith('~/') ? posix.join(home, path.slice(2)) : posix.resolve('/', workdir, path);
  return RULES.filter(({ rule }) => applies(rule, command, context)).flatMap(({ cause, rule }) => {
    const file = rule.output?.exec(`\n${command.slice(1).join('\n')}`)?.[1];
    if (rule.output && !file) return [];
    const paths = rule.writes.map((path) => absolute(path === 'FILE' ? file! : path));
    const [path] = paths;
    return {
      cause,
      paths,
      remedy: remedyFor(cause.id, { path, inHome: path?.startsWith('~/'), remedy: rule.remedy }),
    };
  });
}
