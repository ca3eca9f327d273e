// apt, apk, and dnf and its variants.
import { Arguments, isUnknown } from '../../../source/shell/arguments.js';
import type { Command } from '../../../source/shell/commands.js';
import { nameList, withVersions, type Problem } from './problem.js';
import type { StageState } from './stage-state.js';

interface Manager {
  rule: 'unpinned-apt' | 'unpinned-apk' | 'unpinned-dnf';
  programs: string[];
  /** The options that take a value. */
  valued: string[];
  installs: string[];
  /** These take whatever is newest, even with no package named. */
  upgrades: string[];
  /** With one of these options, nothing new is fetched. */
  frozenBy: string[];
  /** True also of what is no package from a repository. */
  isPinned: (word: string) => boolean;
  /** What goes between a name and its version. */
  separator: string;
  /** The other way to pin. */
  advice: string;
}

const isFile = (word: string, ending: string): boolean => /^\.{0,2}\//.test(word) || word.endsWith(ending);

/** `httpd-2.4.62` and `tzdata-2025b-1.el9`, but not `gcc-toolset-13` or `java-1.8.0-openjdk`. */
function hasRpmVersion(word: string): boolean {
  const [last = '', before = '', name] = word.split('-').reverse();
  if (word.includes('=')) return !/[<>]/.test(word);
  return (
    before !== '' &&
    /^\d/.test(last) &&
    (/[.:]|^\d{4}/.test(last) || (name !== undefined && /^\d/.test(before)))
  );
}

const MANAGERS: Manager[] = [
  {
    rule: 'unpinned-apt',
    programs: ['apt-get', 'apt', 'aptitude'],
    valued: [
      '-o',
      '--option',
      '-t',
      '--target-release',
      '--default-release',
      '-c',
      '--config-file',
      '-S',
      '--snapshot',
      '-a',
      '-P',
      '--solver',
    ],
    installs: ['install', 'reinstall'],
    upgrades: ['upgrade', 'dist-upgrade', 'full-upgrade', 'safe-upgrade', 'build-dep'],
    frozenBy: ['-S', '--snapshot', '--no-download', '-s', '--simulate', '--dry-run', '--print-uris'],
    // A minus after a name removes the package.
    isPinned: (word) => isFile(word, '.deb') || /=[^*]+$|-$/.test(word),
    separator: '=',
    advice: 'or point apt at snapshot.debian.org or snapshot.ubuntu.com, which fixes the dependencies too',
  },
  {
    rule: 'unpinned-apk',
    programs: ['apk'],
    valued: [
      '-t',
      '--virtual',
      '-X',
      '--repository',
      '-p',
      '--root',
      '--arch',
      '--cache-dir',
      '--cache-max-age',
      '--keys-dir',
      '--repositories-file',
      '--timeout',
      '--wait',
    ],
    installs: ['add'],
    upgrades: ['upgrade'],
    frozenBy: ['--no-network', '-s', '--simulate'],
    isPinned: (word) => isFile(word, '.apk') || /^[^<>~]*=[^~*]+$|^[!.]/.test(word),
    separator: '=',
    advice: 'or keep the .apk files with the source, since Alpine drops old versions',
  },
  {
    rule: 'unpinned-dnf',
    programs: ['dnf', 'dnf5', 'microdnf', 'yum', 'tdnf'],
    valued: [
      '-c',
      '--config',
      '-d',
      '-e',
      '-x',
      '--exclude',
      '--installroot',
      '--releasever',
      '--setopt',
      '--repo',
      '--repoid',
      '--enablerepo',
      '--disablerepo',
      '--repofrompath',
      '--disableplugin',
      '--enableplugin',
      '--disableexcludes',
      '--forcearch',
      '--color',
    ],
    installs: ['install', 'in', 'groupinstall', 'localinstall'],
    upgrades: ['upgrade', 'update', 'up', 'distro-sync', 'upgrade-minimal', 'update-minimal', 'builddep'],
    frozenBy: ['-C', '--cacheonly', '--assumeno'],
    isPinned: (word) => word.endsWith('.rpm') || (!word.includes('*') && hasRpmVersion(word)),
    separator: '-',
    advice: 'or use a repository that is frozen at a date',
  },
];

export function checkSystemPackages({ program, args }: Command, state: StageState): Problem[] {
  const manager = MANAGERS.find(({ programs }) => programs.includes(program));
  if (!manager || state.snapshots.has(manager.rule.replace('unpinned-', ''))) return [];
  const { rule, separator, advice } = manager;
  const parsed = new Arguments(args, manager.valued);
  const [verb = '', ...packages] = parsed.operands.slice(
    ['group', 'groups', 'module'].includes(parsed.operands[0]!) ? 1 : 0,
  );
  if (parsed.has(...manager.frozenBy)) return [];
  const loose = packages.filter((word) => word !== '' && !isUnknown(word) && !manager.isPinned(word));
  if (manager.upgrades.includes(verb) && (packages.length === 0 || loose.length > 0)) {
    const fix = `# Leave out ${program} ${verb} and move to a newer pinned base, ${advice}.`;
    return [
      { rule, message: `${program} ${verb} installs the newest versions, which change over time`, fix },
    ];
  }
  if (!manager.installs.includes(verb) || loose.length === 0) return [];
  const fix = `# State the versions, ${advice}:\nRUN ... ${program} ${verb} ... ${withVersions(loose, separator)}`;
  return [{ rule, message: `${program} ${verb} gives no exact version for ${nameList(loose)}`, fix }];
}
