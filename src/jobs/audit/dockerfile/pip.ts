// pip, pipx and uv.
import { posix } from 'node:path';
import type { Entry } from '../../../source/context/disk.js';
import { Arguments, isUnknown } from '../../../source/shell/arguments.js';
import type { Command } from '../../../source/shell/commands.js';
import { isCommit, unpinnedGit } from './git.js';
import { nameList, spelled, withVersions, type Problem } from './problem.js';
import type { StageState } from './stage-state.js';

const VALUED = [
  ...['-r', '--requirement', '--requirements', '-c', '--constraint', '--constraints', '-e', '--editable'],
  ...[
    '-i',
    '--index-url',
    '--extra-index-url',
    '--index',
    '--default-index',
    '--index-strategy',
    '-f',
    '--find-links',
  ],
  ...[
    '-t',
    '--target',
    '--prefix',
    '--root',
    '--src',
    '-w',
    '--wheel-dir',
    '-d',
    '--dest',
    '--cache-dir',
    '--log',
    '--report',
  ],
  ...['--platform', '--python-version', '--implementation', '--abi', '-p', '--python', '--python-platform'],
  ...[
    '--no-binary',
    '--only-binary',
    '--upgrade-strategy',
    '--progress-bar',
    '--root-user-action',
    '--link-mode',
  ],
  ...[
    '-C',
    '--config-settings',
    '--global-option',
    '--install-option',
    '--use-feature',
    '--use-deprecated',
    '--pip-args',
  ],
  ...[
    '--proxy',
    '--retries',
    '--timeout',
    '--default-timeout',
    '--trusted-host',
    '--cert',
    '--client-cert',
    '--exists-action',
  ],
  ...[
    '--exclude-newer',
    '--uploaded-prior-to',
    '--extra',
    '--group',
    '--prerelease',
    '--torch-backend',
    '--keyring-provider',
  ],
];
/** Each makes pip refuse a loose version, or says where the versions are fixed. */
const FIXING_OPTIONS = [
  '--require-hashes',
  '--no-index',
  '--offline',
  '-c',
  '--constraint',
  '--constraints',
  '--exclude-newer',
  '--uploaded-prior-to',
];
const FIXING_VARIABLES = [
  'PIP_REQUIRE_HASHES',
  'PIP_NO_INDEX',
  'PIP_CONSTRAINT',
  'UV_REQUIRE_HASHES',
  'UV_CONSTRAINT',
  'UV_EXCLUDE_NEWER',
];
const GIT_URL = /(?:^|@ ?)git\+(\S+)/;
const MOST_FILES = 50;

/** What follows `pip`, however it is started. */
function pipWords({ program, args }: Command): string[] | undefined {
  if (/^pip(?:x|[\d.]*)$/.test(program)) return args;
  if (program === 'uv') return ['pip', 'tool'].includes(args[0]!) ? args.slice(1) : undefined;
  const at = /^python[\d.]*$/.test(program) ? args.indexOf('-m') : -1;
  return at >= 0 && /^pipx?$/.test(args[at + 1] ?? '') ? args.slice(at + 2) : undefined;
}

/** A path or an archive's URL names no package of an index. */
function isLoose(requirement: string): boolean {
  const [wanted = ''] = requirement.split(';', 1);
  if (isUnknown(wanted) || !/^[A-Za-z\d]/.test(wanted) || /[/@]|\.(?:whl|zip|tar\.\w+)$/.test(wanted))
    return false;
  return !wanted.includes('==') || wanted.includes('*');
}

function gitProblems(requirements: string[]): Problem[] {
  return requirements.flatMap((requirement) => {
    const [address] = GIT_URL.exec(requirement)?.[1]?.split('#', 1) ?? [];
    if (address === undefined) return [];
    const at = address.lastIndexOf('@');
    const hasRef = at > address.indexOf('/', address.indexOf('//') + 2);
    const [url, ref] = hasRef ? [address.slice(0, at), address.slice(at + 1)] : [address, undefined];
    return ref !== undefined && isCommit(ref) ? [] : unpinnedGit(url, ref, 'RUN pip install git+URL@COMMIT');
  });
}

/** Those of a file and of the files that it includes. None if it fixes versions in another way. */
function requirementsIn(path: string, state: StageState): string[] {
  const requirements: string[] = [];
  const files = new Set<Entry | undefined>([state.fileAt(path)]);
  for (const file of files) {
    if (!file || files.size > MOST_FILES) continue;
    for (const written of state
      .textOf(file)
      .replace(/^\ufeff|\\\r?\n/g, '')
      .split(/\r\n?|\n/)) {
      const line = written.split(/(?:^|\s)#/, 1)[0]!.trim();
      const options = new Arguments(line.startsWith('-') ? line.split(/\s+/) : [], VALUED);
      if (options.has(...FIXING_OPTIONS) || line.includes('--hash')) return [];
      for (const inner of options.values('-r', '--requirement'))
        files.add(state.fileAt(posix.join(file.path, '..', inner)));
      requirements.push(...(line.startsWith('-') ? options.values('-e', '--editable').slice(0, 1) : [line]));
    }
  }
  return requirements;
}

export function checkPip(command: Command, state: StageState): Problem[] {
  const parsed = new Arguments(pipWords(command) ?? [], VALUED);
  const [verb = '', ...named] = parsed.operands;
  if (!['install', 'wheel', 'download', 'sync'].includes(verb)) return [];
  const direct = verb === 'sync' ? [] : [...named, ...parsed.values('-e', '--editable')];
  const isSet = (name: string): boolean => !/^(?:0|false|no|off)$/i.test(command.variable(name) ?? '0');
  const fixed = parsed.has(...FIXING_OPTIONS) || FIXING_VARIABLES.some(isSet);
  const loose = fixed ? [] : direct.filter(isLoose);
  const problems = gitProblems(direct);
  if (loose.length > 0) {
    const message = `pip ${verb} gives no exact version for ${nameList(loose)}`;
    problems.push({
      rule: 'unpinned-pip',
      message,
      fix: `RUN ... pip ${verb} ... ${withVersions(loose, '==')}`,
    });
  }
  const paths = verb === 'sync' ? named : parsed.values('-r', '--requirement', '--requirements');
  const inFiles = [...new Set(paths)].slice(0, MOST_FILES).flatMap((path): Problem[] => {
    const requirements = requirementsIn(path, state);
    const open = fixed ? [] : requirements.filter(isLoose);
    const message = `${spelled(path)} gives no exact version for ${nameList(open)}`;
    const fix =
      '# Lock it with `pip-compile --generate-hashes` or `uv pip compile --generate-hashes`, then:\nRUN pip install --require-hashes -r ...';
    return [
      ...gitProblems(requirements),
      ...(open.length > 0 ? [{ rule: 'unpinned-pip' as const, message, fix }] : []),
    ];
  });
  return [...problems, ...inFiles];
}
