// npm, Yarn and pnpm.
import { Arguments, isUnknown } from '../../../source/shell/arguments.js';
import type { Command } from '../../../source/shell/commands.js';
import { isCommit, unpinnedGit } from './git.js';
import { nameList, withVersions, type Problem } from './problem.js';
import type { StageState } from './stage-state.js';

const VALUED = [
  ...[
    '--prefix',
    '--registry',
    '--cache',
    '--loglevel',
    '--omit',
    '--include',
    '--only',
    '--tag',
    '--before',
    '--userconfig',
    '--location',
  ],
  ...[
    '--workspace',
    '--install-strategy',
    '--os',
    '--cpu',
    '--libc',
    '--maxsockets',
    '--fetch-retries',
    '--fetch-timeout',
  ],
  ...[
    '--cwd',
    '--cache-folder',
    '--modules-folder',
    '--network-timeout',
    '--network-concurrency',
    '--mutex',
    '--mode',
  ],
  ...['-C', '--dir', '-F', '--filter', '--store-dir', '--reporter'],
];
const TOOLS = new Map([
  [
    'npm',
    { locks: ['package-lock.json', 'npm-shrinkwrap.json'], strict: 'npm ci', valued: [...VALUED, '-w'] },
  ],
  ['yarn', { locks: ['yarn.lock'], strict: 'yarn install --frozen-lockfile', valued: VALUED }],
  ['pnpm', { locks: ['pnpm-lock.yaml'], strict: 'pnpm install --frozen-lockfile', valued: VALUED }],
]);
const EXACT = /.@(?:npm:@?[^@]+@)?[=v]?\d+\.\d+\.\d+(?:[-+][\w.+-]+)?$/;
const GIT_SPEC =
  /^(?:git(?:\+\w+)?:\/\/|git@|(?:github|gitlab|bitbucket):|[\w-]+\/[\w.-]+(?:#|$)|https?:.*\.git(?:#|$))/;
const NOT_FROM_REGISTRY = /^(?:[./~]|\w+:)|@(?:file|link|workspace|https?):|\.(?:tgz|tar(?:\.gz)?)$/;

function packageProblems(what: string, packages: string[]): Problem[] {
  const known = packages.filter(
    (spec) => spec !== '' && spec.length < 1000 && !isUnknown(spec) && !/\.t(?:gz|ar)/.test(spec),
  );
  const problems = known
    .filter((spec) => GIT_SPEC.test(spec))
    .flatMap((spec) => {
      const [url = '', ref] = spec.split('#');
      return ref !== undefined && isCommit(ref) ? [] : unpinnedGit(url, ref, `RUN ${what} URL#COMMIT`);
    });
  const loose = known.filter(
    (spec) => !GIT_SPEC.test(spec) && !NOT_FROM_REGISTRY.test(spec) && !EXACT.test(spec),
  );
  if (loose.length === 0) return problems;
  const message = `${what} gives no exact version for ${nameList(loose)}`;
  return [
    ...problems,
    { rule: 'unpinned-npm', message, fix: `RUN ... ${what} ... ${withVersions(loose, '@')}` },
  ];
}

export function checkNpm({ program, args }: Command, state: StageState): Problem[] {
  const tool = TOOLS.get(program);
  if (!tool) return [];
  const parsed = new Arguments(args, tool.valued);
  const operands = parsed.operands.slice(program === 'yarn' && parsed.operands[0] === 'global' ? 1 : 0);
  const bareYarn = program === 'yarn' && !parsed.has('-v', '--version', '-h', '--help');
  const [verb = bareYarn ? 'install' : '', ...packages] = operands;
  const what = `${program} ${verb}`;
  const { locks, strict } = tool;
  const fix = `COPY package.json ${locks[0]} ./\nRUN ${strict}`;
  if (parsed.has('--before', '--offline', '--frozen-lockfile', '--immutable')) return [];
  if (['update', 'upgrade', 'up'].includes(verb) && packages.length === 0) {
    return [
      { rule: 'unpinned-npm', message: `${what} installs the newest versions, which change over time`, fix },
    ];
  }
  if (!['install', 'i', 'add', 'update', 'upgrade', 'up'].includes(verb)) return [];
  if (packages.length > 0) return packageProblems(what, packages);
  if (parsed.has('--no-package-lock', '--no-lockfile') || parsed.values('--package-lock').includes('false')) {
    return [{ rule: 'unpinned-npm', message: `${what} is told to ignore the lock file`, fix }];
  }
  const mayHaveLock =
    locks.some((name) => state.hasFile(name)) || (state.opaque && !state.hasFile('package.json'));
  return mayHaveLock ? [] : [{ rule: 'unpinned-npm', message: `${what} runs without ${locks[0]}`, fix }];
}
