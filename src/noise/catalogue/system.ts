// What system tools write on any distribution, and the less common package managers.
import { automatic, example, manual, remove, runAfter, SET_EPOCH } from '../remedy.js';
import type { Entries } from '../types.js';
import { aptInstalls } from './debian.js';

const FONT_CACHE_NAME = '*.{cache-#,fccache}';
const CLEAR_DAYS = "sed -i -E 's/^([^:]*:[^:]*:)[1-9][0-9]*/\\1/' /etc/shadow*";
const WITHOUT_DAYS = automatic([runAfter(CLEAR_DAYS)], {
  note: 'Clear the day in /etc/shadow and /etc/shadow-:',
});

export const SYSTEM = {
  'shadow-day': {
    certainty: 'proved',
    title: 'The day of the build in /etc/shadow',
    reason: 'adding a user writes the current day into /etc/shadow',
    paths: ['etc/shadow', 'etc/shadow-'],
    varies: 'by-content',
    secret: true,
    leftBy: [
      {
        program: /^(useradd|adduser)$/,
        unlessArg: /^-[DS]/,
        unlessSet: ['SOURCE_DATE_EPOCH'],
        writes: ['/etc/shadow'],
      },
      // Only BusyBox has these flags.
      { program: /^adduser$/, args: [/^-[DS]/], writes: ['/etc/shadow'], remedy: WITHOUT_DAYS },
    ],
    remedy: automatic([SET_EPOCH], {
      note: `BusyBox's adduser ignores the epoch. There, end the step with: ${CLEAR_DAYS}`,
      fallback: WITHOUT_DAYS,
    }),
  },
  'ldconfig-cache': {
    title: "ldconfig's aux-cache",
    reason: 'it contains inode numbers and change times',
    paths: ['var/cache/ldconfig/aux-cache'],
    varies: 'always',
    // For the base image's libraries, these numbers stay until the builder's mounts or storage change.
    flaky: ['var/cache/ldconfig/aux-cache'],
    leftovers: [{ set: 1, kind: 'cache', paths: ['var/cache/ldconfig/aux-cache'] }],
    // Nearly every install brings a library, and dpkg then runs ldconfig.
    leftBy: [
      { program: /^ldconfig$/, unlessArg: /^-[pnN]$/, writes: ['/var/cache/ldconfig/aux-cache'] },
      aptInstalls('.*', ['/var/cache/ldconfig/aux-cache']),
    ],
  },
  'font-cache': {
    title: 'font caches',
    reason: 'they contain the times of the font directories',
    paths: [
      '{var/cache/fontconfig,usr/lib/fontconfig/cache}/*.cache-*',
      '{var/cache/fontconfig,usr/lib/fontconfig/cache}/*.fccache',
      'var/log/fontconfig.log',
      '**/.cache/fontconfig',
    ],
    except: ['var/log/fontconfig.log', '**/CACHEDIR.TAG'],
    varies: 'always',
    leftovers: [
      {
        set: 1,
        kind: 'cache',
        paths: [
          `var/cache/fontconfig/${FONT_CACHE_NAME}`,
          `usr/lib/fontconfig/cache/${FONT_CACHE_NAME}`,
          `~/.cache/fontconfig/${FONT_CACHE_NAME}`,
        ],
      },
      { set: 1, kind: 'log', paths: ['var/log/fontconfig.log'] },
    ],
    leftBy: [
      { program: /^fc-cache$/, writes: ['/var/cache/fontconfig/*.cache-*'] },
      aptInstalls('fontconfig', ['/var/cache/fontconfig/*.cache-*']),
    ],
  },
  'font-uuid': {
    title: 'IDs of font directories',
    reason: 'fontconfig 2.13 names its caches by these random IDs',
    paths: ['usr/{,local/}share/{fonts,poppler}/**/.uuid'],
    varies: 'always',
    leftovers: [{ set: 1, kind: 'cache', paths: ['usr/{,local/}share/{fonts,poppler}/**/.uuid'] }],
    remedy: automatic([runAfter('find /usr/share /usr/local/share -name .uuid -type f -delete')]),
  },
  'man-cache': {
    title: 'manual page index',
    reason: 'it contains the times of the pages',
    paths: ['var/cache/man/index.db', 'var/cache/man/*/index.db'],
    varies: 'sometimes',
    leftovers: [{ set: 1, kind: 'index', paths: ['var/cache/man/{,*/}index.db'] }],
  },
  'machine-id': {
    title: 'machine ID',
    reason: 'it is generated at random during the install',
    paths: ['etc/machine-id', 'var/lib/dbus/machine-id'],
    varies: 'always',
    leftBy: [aptInstalls('systemd', ['/etc/machine-id']), aptInstalls('dbus', ['/var/lib/dbus/machine-id'])],
    remedy: manual(
      'D-Bus and some other programs need a machine ID. systemd makes a new one if the file is empty.',
      [runAfter(': > /etc/machine-id && rm -f /var/lib/dbus/machine-id')],
      { startup: 'dbus-uuidgen --ensure' },
    ),
  },
  'systemd-catalog': {
    title: "systemd's message catalog",
    reason: 'its order varies',
    paths: ['var/lib/systemd/catalog/database'],
    varies: 'sometimes',
  },
  'account-backups': {
    title: 'backups of the account files',
    reason: 'they contain the state before the last change',
    paths: ['etc/passwd-', 'etc/group-', 'etc/gshadow-', 'etc/.pwd.lock'],
    varies: 'with-inputs',
  },
  'host-network-files': {
    title: 'network files of the build host',
    reason: 'they are copied from the host',
    paths: ['etc/resolv.conf', 'etc/hostname'],
    varies: 'sometimes',
    remedy: manual('Copy the files of /etc that you need by name:', [
      example('COPY --from=build /etc/passwd /etc/group /etc/'),
    ]),
  },
  'wget-hsts': {
    title: "wget's HSTS list",
    reason: 'it records the time of each download',
    paths: ['**/.wget-hsts'],
    varies: 'always',
  },
  'pacman-state': {
    title: 'pacman log and keyring',
    reason: 'they contain times and a generated key',
    paths: ['var/log/pacman.log', 'etc/pacman.d/gnupg/*'],
    varies: 'always',
    secret: true,
    leftBy: [{ program: /^pacman$/, args: [/^-[SUR]/], writes: ['/var/log/pacman.log'] }],
    remedy: manual(
      'Without its keyring, pacman cannot install packages, in a later step or in the container.',
      [remove('etc/pacman.d/gnupg')],
      { startup: 'pacman-key --init && pacman-key --populate' },
    ),
    special: {
      paths: ['var/log/pacman.log'],
      varies: 'always',
      remedy: automatic([remove('var/log/pacman.log')]),
    },
  },
  'nix-database': {
    title: 'Nix database',
    reason: 'it records when each store path was registered',
    paths: ['nix/var/nix/db/db.sqlite*'],
    varies: 'sometimes',
    remedy: manual('Copy the closure into a fresh stage, without /nix/var:', [
      example('COPY --from=build /nix/store /nix/store'),
    ]),
  },
} satisfies Entries;
