// The rpm family: rpm, dnf, yum and zypper.
import { automatic, example, manual, runAfter, SET_EPOCH, type Remedy } from '../remedy.js';
import type { CommandRule, Entries } from '../types.js';

const CHANGES = [/^(in|install|reinstall|(group|local)install|update|upgrade|distro-sync|remove|erase)$/];
const dnfWrites = (...writes: string[]): CommandRule => ({ program: /^(dnf|yum)$/, args: CHANGES, writes });

const EXCLUDE_DATABASE: Remedy = manual(
  'rpm before 4.18 ignores SOURCE_DATE_EPOCH. Use a newer base image, or leave the database out:',
  [example('# dsc compare --exclude FILE ...')],
);
const RPM_FOLDERS = '{var/lib,usr/lib/sysimage,usr/share}/rpm';
/** The database of RHEL 8, Amazon Linux 2 and older systems. */
const BERKELEY_DB = `${RPM_FOLDERS}/{Packages,Installtid,__db.#}`;

export const RPM = {
  'rpm-journal': {
    title: "rpm database's journal",
    reason: 'SQLite fills it with random salts',
    paths: ['**/rpmdb.sqlite-shm', '**/rpmdb.sqlite-wal'],
    varies: 'always',
    remedy: automatic(
      [
        runAfter(`sqlite3 "$(rpm -E %_dbpath)/rpmdb.sqlite" 'PRAGMA journal_mode=DELETE'`),
        runAfter('rm -f "$(rpm -E %_dbpath)"/rpmdb.sqlite-*'),
      ],
      {
        note: 'Do not just delete these files: `rpm -q` then fails for other users. This needs the sqlite package:',
      },
    ),
  },
  'rpm-database': {
    title: 'rpm database',
    reason: 'it records the time of each install',
    paths: [`${RPM_FOLDERS}/{rpmdb.sqlite,Packages.db,Index.db}`, BERKELEY_DB],
    alsoExplains: [`${RPM_FOLDERS}/*`],
    varies: 'without-epoch',
    leftBy: [
      {
        program: /^(dnf5?|microdnf|tdnf|yum|zypper)$/,
        args: CHANGES,
        unlessSet: ['SOURCE_DATE_EPOCH'],
        writes: ['/var/lib/rpm/rpmdb.sqlite'],
      },
    ],
    remedy: automatic([SET_EPOCH], { fallback: EXCLUDE_DATABASE }),
    special: { paths: [BERKELEY_DB], varies: 'always', remedy: EXCLUDE_DATABASE },
  },
  'dnf-logs': {
    title: 'dnf and yum logs',
    reason: 'they record the time of each install',
    paths: ['var/log/dnf*', 'var/log/hawkey.log*', 'var/log/yum.log*', 'var/log/rhsm/*'],
    varies: 'always',
    leftovers: [
      {
        set: 1,
        kind: 'log',
        paths: ['var/log/{dnf,dnf.librepo,dnf.rpm,dnf5,hawkey,yum}.log{,.#}', 'var/log/rhsm/rhsm.log'],
      },
    ],
    leftBy: [dnfWrites('/var/log/dnf.log')],
  },
  'dnf-history': {
    title: 'dnf and yum history',
    reason: 'it records the time of each transaction',
    paths: ['var/lib/dnf/history*', 'var/lib/yum/history', 'usr/lib/sysimage/libdnf5/transaction_history*'],
    varies: 'always',
    leftBy: [dnfWrites('/var/lib/dnf/history.sqlite')],
  },
  'dnf-cache': {
    title: 'dnf and yum caches',
    reason: 'they change when the mirror changes',
    paths: [
      'var/cache/dnf/*',
      'var/cache/libdnf5/*',
      'var/cache/yum/*',
      'var/cache/tdnf/*',
      'var/lib/dnf/repos',
    ],
    varies: 'sometimes',
    leftovers: [
      {
        set: 1,
        kind: 'cache',
        holdsCode: true,
        paths: ['var/cache/{dnf,libdnf5,yum,tdnf}/*', 'var/cache/{dnf,libdnf5,yum,tdnf}/*/**'],
      },
      { set: 1, kind: 'state', paths: ['var/lib/dnf/repos/*/countme'] },
    ],
  },
  'zypper-state': {
    title: 'zypper logs and state',
    reason: 'they contain times and a random ID',
    paths: [
      'var/log/zypp*',
      'var/cache/zypp/*',
      'var/lib/zypp/AnonymousUniqueId',
      'var/lib/zypp/AutoInstalled',
    ],
    varies: 'always',
    leftovers: [
      { set: 1, kind: 'log', paths: ['var/log/zypper.log', 'var/log/zypp/history'] },
      { set: 1, kind: 'cache', holdsCode: true, paths: ['var/cache/zypp/{raw,solv,packages}/**'] },
    ],
    leftBy: [
      { program: /^zypper$/, args: CHANGES, writes: ['/var/log/zypper.log', '/var/log/zypp/history'] },
    ],
  },
} satisfies Entries;
