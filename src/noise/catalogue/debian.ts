// Debian and Ubuntu: dpkg, apt and debconf.
import { remove } from '../remedy.js';
import type { Entries } from '../types.js';

export const DEBIAN = {
  'apt-logs': {
    title: 'dpkg and apt logs',
    reason: 'they record the time of each install',
    fix: remove('/var/log/dpkg.log /var/log/alternatives.log /var/log/apt/*.log'),
    paths: ['var/log/dpkg.log', 'var/log/alternatives.log', 'var/log/apt/*.log'],
    varies: 'always',
  },
  'bootstrap-log': {
    title: 'debootstrap log',
    reason: 'it records the time of each download',
    fix: remove('/var/log/bootstrap.log'),
    paths: ['var/log/bootstrap.log'],
    varies: 'always',
  },
  'apt-lists': {
    title: 'apt indexes and downloads',
    reason: 'they follow the state of the mirror',
    fix: remove('/var/lib/apt/lists/* /var/cache/apt/archives/*.deb /var/log/apt/eipp.log*'),
    paths: ['var/lib/apt/lists/*', 'var/cache/apt/archives/*.deb', 'var/log/apt/eipp.log*'],
    varies: 'sometimes',
  },
  'apt-cache': {
    title: "apt's package cache",
    reason: 'it contains the times of the indexes',
    fix: remove('/var/cache/apt/*.bin'),
    paths: ['var/cache/apt/*.bin'],
    varies: 'always',
  },
  'apt-kernels': {
    title: "apt's list of kernels",
    reason: 'it names the kernel of the build host',
    fix: remove('/etc/apt/apt.conf.d/01autoremove-kernels'),
    paths: ['etc/apt/apt.conf.d/01autoremove-kernels'],
    varies: 'sometimes',
  },
  'dpkg-backups': {
    title: 'dpkg and debconf backups',
    reason: 'they contain the state before the last install',
    fix: remove('/var/lib/dpkg/*-old /var/cache/debconf/*-old'),
    paths: ['var/lib/dpkg/*-old', 'var/cache/debconf/*-old'],
    varies: 'sometimes',
  },
  'dpkg-database': {
    title: 'dpkg database',
    reason: 'it follows which packages were installed, and in what order',
    fix: 'RUN apt-get install -y --no-install-recommends NAME=VERSION',
    paths: [
      'var/lib/dpkg/status',
      'var/lib/dpkg/available',
      'var/lib/dpkg/triggers/*',
      'var/lib/apt/extended_states',
      'var/cache/debconf/*.dat',
    ],
    varies: 'sometimes',
  },
} satisfies Entries;
