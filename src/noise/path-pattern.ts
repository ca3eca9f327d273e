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

export const isAtAnyDepth = (pattern: string): boolean => pattern.startsWith('**/');

/** Expressions for the patterns that start at the root, and for what follows `**` in the others. */
function byDepth(patterns: string[]): [fixed: string, floating: string] {
  const floating = patterns.filter(isAtAnyDepth).map((pattern) => pattern.slice('**/'.length));
  return [anyOf(patterns.filter((pattern) => !isAtAnyDepth(pattern))), anyOf(floating)];
}

/** Matches the paths that one of the patterns names. A path has no leading slash. */
export function exactMatcher(patterns: string[]): RegExp {
  const [fixed, floating] = byDepth(patterns);
  // The patterns at any depth share one walk along the path.
  return new RegExp(`^(?:${fixed}|${EXPRESSIONS['**/']}${floating})$`);
}

/**
 * Also matches all that is below those paths. For a pattern at any depth, the match starts where the directory
 * that `**` stands for ends, and it has a group 1.
 */
export function treeMatcher(patterns: string[]): RegExp {
  const [fixed, floating] = byDepth(patterns);
  return new RegExp(`(?:^${fixed}|(^|/)${floating})(?:/|$)`);
}
