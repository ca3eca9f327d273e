// Checks the packages that a command names.
import { isUnknown } from '../../../../source/shell/arguments.js';
import { UNKNOWN } from '../../../../source/shell/syntax.js';
import { isCommit, unpinnedGit } from '../git.js';
import { nameList, withVersions, type Problem } from '../problem.js';
import type { Invocation } from './invocation.js';
import { listOf, type Installer } from './types.js';

const LONGEST_PACKAGE = 300;
const IS_PATH = /^(?:\.{1,2}(?:[/\\]|$)|[/~]|[a-z]:\\)/i;
const IS_RANGE = /[<>~^*]|^(?:latest|v?\d+(?:\.x)?)$/;

export const upgradeProblem = (rule: string, { name }: Invocation, fix: string): Problem => ({
  rule,
  message: `${name} installs the newest versions, which change over time`,
  fix,
});

export function unlockedDependencies(what: string, packages: string[], fix: string): Problem {
  const message = `${what} pins ${nameList(packages)}, but any dependencies get their newest versions`;
  return { rule: 'unlocked-dependencies', severity: 'warning', message, fix };
}

/** The words that name packages. A version that is a word of its own stays with its name. */
export function packagesOf({ operands, options }: Invocation, installer: Installer): string[] {
  const byOption = options.values(...listOf(installer.packageOptions));
  if (installer.version === ' VERSION') return operands.length > 0 ? [operands.slice(0, 2).join(' ')] : [];
  const words = byOption.length > 0 && operands.length === 0 ? byOption : operands;
  return words.slice(0, installer.runsPackage ? 1 : undefined).filter((word) => word !== '');
}

function looseProblem(rule: string, name: string, loose: string[], { version, advice }: Installer): Problem {
  const fix = version
    ? `# State the versions${advice ? `, or ${advice}` : ''}:\nRUN ... ${name} ... ${withVersions(loose, version)}`
    : `# To pin it, ${advice}.`;
  return { rule, message: `${name} gives no exact version for ${nameList(loose)}`, fix, packages: loose };
}

export function checkNamed(rule: string, call: Invocation, installer: Installer, words: string[]): Problem[] {
  const { name, options } = call;
  const { pinned, dependencies, advice } = installer;
  if (options.has(...listOf(installer.frozenBy))) return [];
  const known = words.filter(
    (word) => word.length < LONGEST_PACKAGE && !IS_PATH.test(word) && word !== UNKNOWN,
  );
  const fromGit = known.flatMap((word) => installer.gitSource?.(word) ?? []);
  const packages = known.filter((word) => !installer.gitSource?.(word));
  const versions = options.values(...listOf(installer.versionOptions));
  const hasVersion = versions.length > 0 && !versions.some((version) => IS_RANGE.test(version));
  const loose = hasVersion ? [] : packages.filter((word) => !isUnknown(word) && !pinned?.test(word));

  const problems = fromGit.flatMap(({ url, ref, example }) =>
    ref !== undefined && isCommit(ref) ? [] : unpinnedGit(url, ref, `RUN ${name} ${example}`),
  );
  if (call.upgrades && (words.length === 0 || loose.length > 0)) {
    const fix = `# Leave out ${name} and move to a newer pinned base image${advice ? `, or ${advice}` : ''}.`;
    return [upgradeProblem(rule, call, fix)];
  }
  if (loose.length > 0) return [...problems, looseProblem(rule, name, loose, installer)];
  const withDependencies = packages.filter((word) => !dependencies?.except?.test(word));
  if (!dependencies || withDependencies.length === 0 || options.has(...listOf(dependencies.lockedBy)))
    return problems;
  return [...problems, unlockedDependencies(name, withDependencies, dependencies.fix)];
}
