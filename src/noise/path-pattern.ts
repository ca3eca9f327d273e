// The patterns by which the catalogue names files. SPEC.md defines them, since noise set 1 is written in them.
//
//   *       any bytes within one name          {a,b}    a or b
//   #       one or more digits                 ~/       a home directory (at the start)
//   **/     zero or more directories           /**      the directory and all that is in it (at the end)

/** Root, ordinary users, and the homes that the official PHP images and Red Hat's UBI images use. */
export const HOMES = ['root', 'home/*', 'var/www', 'opt/app-root/src'];

const TOKEN = /^~|\/\*\*$|\*\*\/|[^\w/-]/g;
const EXPRESSIONS: Record<string, string> = {
  '/**': '(?:/[^]*)?',
  '**/': '(?:[^/]+/)*',
  '*': '[^/]*',
  '#': '[0-9]+',
  '{': '(?:',
  ',': '|',
  '}': ')',
};

function expressionOf(pattern: string): string {
  return pattern.replace(TOKEN, (token) =>
    token === '~' ? expressionOf(`{${HOMES.join(',')}}`) : (EXPRESSIONS[token] ?? `\\${token}`),
  );
}

const anyOf = (patterns: string[]): string => `(?:${patterns.map(expressionOf).join('|') || '(?!)'})`;

/** Matches the paths that one of the patterns names. A path has no leading slash. */
export const exactMatcher = (patterns: string[]): RegExp => new RegExp(`^${anyOf(patterns)}$`);

export const isAtAnyDepth = (pattern: string): boolean => pattern.startsWith('**/');

/**
 * Also matches all that is below those paths. For a pattern at any depth, the match starts where the directory
 * that `**` stands for ends, and it has a group 1.
 */
export function treeMatcher(patterns: string[]): RegExp {
  const fixed = patterns.filter((pattern) => !isAtAnyDepth(pattern));
  const floating = patterns.filter(isAtAnyDepth).map((pattern) => pattern.slice('**/'.length));
  return new RegExp(`(?:^${anyOf(fixed)}|(^|/)${anyOf(floating)})(?:/|$)`);
}
