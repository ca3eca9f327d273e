// Debian and Ubuntu: dpkg, apt and debconf.
import { automatic, example, manual, remove } from '../remedy.js';
import type { CommandRule, Entries } from '../types.js';

/** An apt command that installs or removes packages. */
export const APT_CHANGES = {
  program: /^(apt|apt-get|aptitude)$/,
  args: [/^(install|reinstall|(dist-|full-)?upgrade|build-dep|(auto)?(remove|purge))$/],
  unlessArg: /^(-s|-d|--simulate|--download-only)$/,
} satisfies Partial<CommandRule>;

/** An apt command that installs one of these packages. */
export function aptInstalls(packages: string, writes: string[]): CommandRule {
  return { ...APT_CHANGES, args: [/^install$/, new RegExp(`^(${packages})(=|$)`)], writes };
}

export const DEBIAN = {
  'apt-logs': {
    title: 'dpkg and apt logs',
    reason: 'they record the time of each install',
    paths: ['var/log/dpkg.log', 'var/log/alternatives.log', 'var/log/apt/*.log'],
    varies: 'always',
    leftovers: [
      { set: 1, kind: 'log', paths: ['var/log/{dpkg,alternatives}.log', 'var/log/apt/{history,term}.log'] },
    ],
    leftBy: [
      { ...APT_CHANGES, writes: ['/var/log/dpkg.log', '/var/log/apt/history.log', '/var/log/apt/term.log'] },
      { program: /^dpkg$/, args: [/^(-[irP]|--(install|remove|purge))$/], writes: ['/var/log/dpkg.log'] },
    ],
  },
  'bootstrap-log': {
    title: 'debootstrap log',
    reason: 'it records the time of each download',
    paths: ['var/log/bootstrap.log'],
    varies: 'always',
    leftovers: [{ set: 1, kind: 'log', paths: ['var/log/bootstrap.log'] }],
  },
  'apt-lists': {
    title: 'apt indexes and downloads',
    reason: 'they change when the mirror changes',
    paths: ['var/lib/apt/lists/*'],
    alsoExplains: ['var/cache/apt/archives/{,partial/}*.deb', 'var/log/apt/eipp.log*'],
    varies: 'sometimes',
    leftovers: [
      { set: 1, kind: 'index', paths: ['var/lib/apt/lists/*', 'var/lib/apt/lists/partial/*'] },
      { set: 1, kind: 'cache', holdsCode: true, paths: ['var/cache/apt/archives/{,partial/}*.deb'] },
      { set: 1, kind: 'log', paths: ['var/log/apt/eipp.log.xz'] },
    ],
    leftBy: [{ program: APT_CHANGES.program, args: [/^update$/], writes: ['/var/lib/apt/lists/*'] }],
    remedy: automatic([
      remove('var/lib/apt/lists/*', 'var/cache/apt/archives/*.deb', 'var/log/apt/eipp.log*'),
    ]),
  },
  'apt-cache': {
    title: "apt's package cache",
    reason: 'it contains the times of the indexes',
    paths: ['var/cache/apt/*.bin'],
    varies: 'always',
    leftovers: [{ set: 1, kind: 'index', paths: ['var/cache/apt/{,src}pkgcache.bin'] }],
  },
  'apt-kernels': {
    title: "apt's list of kernels",
    reason: 'it names the kernel of the build host',
    paths: ['etc/apt/apt.conf.d/01autoremove-kernels'],
    varies: 'sometimes',
  },
  'dpkg-backups': {
    title: 'dpkg and debconf backups',
    reason: 'they contain the state before the last install',
    paths: ['var/lib/dpkg/*-old', 'var/cache/debconf/*-old'],
    varies: 'with-inputs',
    leftovers: [
      {
        set: 1,
        kind: 'backup',
        paths: [
          'var/lib/dpkg/{status,available,diversions,statoverride}-old',
          'var/cache/debconf/{config,templates}.dat-old',
        ],
      },
    ],
  },
  'dpkg-database': {
    title: 'dpkg database',
    reason: 'it records which packages were installed, and in what order',
    paths: [
      'var/lib/dpkg/status',
      'var/lib/dpkg/available',
      'var/lib/dpkg/triggers/*',
      'var/lib/apt/extended_states',
      'var/cache/debconf/*.dat',
    ],
    varies: 'with-inputs',
    remedy: manual('Pin the packages:', [
      example('RUN apt-get install -y --no-install-recommends NAME=VERSION'),
    ]),
  },
} satisfies Entries;
