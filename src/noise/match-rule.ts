import { NOISE_RULES, type NoiseRule } from './path-rules.js';

function expressionFor(pattern: string): string {
  const anywhere = pattern.startsWith('**/');
  const names = pattern.slice(anywhere ? 3 : 0).replaceAll('.', '\\.');
  return `${anywhere ? '(?:^|/)' : '^'}${names.replaceAll('*', '[^/]*')}(?:/|$)`;
}

const matcherFor = (paths: string[]): RegExp => new RegExp(paths.map(expressionFor).join('|'));

const ANY_RULE = matcherFor(NOISE_RULES.flatMap((rule) => rule.paths));
const MATCHERS = NOISE_RULES.map((rule) => matcherFor(rule.paths));

/** The rule for a path that has no leading slash. */
export function noiseRuleFor(path: string): NoiseRule | undefined {
  return ANY_RULE.test(path) ? NOISE_RULES[MATCHERS.findIndex((matcher) => matcher.test(path))] : undefined;
}
