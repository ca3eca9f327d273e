// What system tools write on any distribution, and the less common package managers.
import { EPOCH_FIX, remove } from '../remedy.js';
import type { Entries } from '../types.js';

export const SYSTEM = {
  'shadow-day': {
    certainty: 'proved',
    title: 'The day of the build in /etc/shadow',
    fix: EPOCH_FIX,
    reason: 'adding a user writes the current day into /etc/shadow',
    paths: ['etc/shadow', 'etc/shadow-'],
    varies: 'by-content',
  },
  'ldconfig-cache': {
    title: "ldconfig's aux-cache",
    reason: 'it contains inode numbers and change times',
    fix: remove('/var/cache/ldconfig/aux-cache'),
    paths: ['var/cache/ldconfig/aux-cache'],
    varies: 'always',
  },
  'pacman-state': {
    title: 'pacman log and keyring',
    reason: 'they contain times and a generated key',
    fix: remove('/var/log/pacman.log /etc/pacman.d/gnupg'),
    paths: ['var/log/pacman.log', 'etc/pacman.d/gnupg/*'],
    varies: 'always',
  },
  'nix-database': {
    title: 'Nix database',
    reason: 'it records when each store path was registered',
    fix: '# Copy the closure into a fresh stage, without /nix/var:\nCOPY --from=build /nix/store /nix/store',
    paths: ['nix/var/nix/db/db.sqlite*'],
    varies: 'sometimes',
  },
  'machine-id': {
    title: 'machine ID',
    reason: 'it is generated at random during the install',
    fix: 'RUN ... && : > /etc/machine-id && rm -f /var/lib/dbus/machine-id',
    paths: ['etc/machine-id', 'var/lib/dbus/machine-id'],
    varies: 'always',
  },
  'random-seed': {
    title: 'random seeds',
    reason: 'they are random',
    fix: remove('/var/lib/systemd/random-seed ~/.rnd'),
    paths: ['var/lib/systemd/random-seed', 'root/.rnd', 'home/*/.rnd'],
    varies: 'always',
  },
  'systemd-catalog': {
    title: "systemd's message catalog",
    reason: 'its order varies',
    fix: remove('/var/lib/systemd/catalog/database'),
    paths: ['var/lib/systemd/catalog/database'],
    varies: 'sometimes',
  },
  'account-backups': {
    title: 'backups of the account files',
    reason: 'they contain the state before the last change',
    fix: remove('/etc/passwd- /etc/group- /etc/gshadow- /etc/.pwd.lock'),
    paths: ['etc/passwd-', 'etc/group-', 'etc/gshadow-', 'etc/.pwd.lock'],
    varies: 'sometimes',
  },
  'host-network-files': {
    title: 'network files of the build host',
    reason: 'they are copied from the host',
    fix: '# Copy the files of /etc that you need by name:\nCOPY --from=build /etc/passwd /etc/group /etc/',
    paths: ['etc/resolv.conf', 'etc/hostname'],
    varies: 'sometimes',
  },
  'font-cache': {
    title: 'font caches',
    reason: 'they contain the times of the font directories',
    fix: remove('/var/cache/fontconfig/* /var/log/fontconfig.log'),
    paths: ['var/cache/fontconfig/*', 'var/log/fontconfig.log'],
    varies: 'always',
  },
  'man-cache': {
    title: 'manual page index',
    reason: 'it contains the times of the pages',
    fix: remove('/var/cache/man/*'),
    paths: ['var/cache/man/index.db', 'var/cache/man/*/index.db'],
    varies: 'sometimes',
  },
  'wget-hsts': {
    title: "wget's HSTS list",
    reason: 'it records the time of each download',
    fix: remove('~/.wget-hsts'),
    paths: ['**/.wget-hsts'],
    varies: 'always',
  },
} satisfies Entries;
