// The rpm family: rpm, dnf, yum and zypper.
import { EPOCH_FIX, remove } from '../remedy.js';
import type { Entries } from '../types.js';

export const RPM = {
  'rpm-journal': {
    title: "rpm database's journal",
    reason: 'SQLite fills it with random salts',
    fix: remove('"$(rpm -E %_dbpath)"/rpmdb.sqlite-shm "$(rpm -E %_dbpath)"/rpmdb.sqlite-wal'),
    paths: ['**/rpmdb.sqlite-shm', '**/rpmdb.sqlite-wal'],
    varies: 'always',
  },
  'rpm-database': {
    title: 'rpm database',
    reason: 'it records the time of each install',
    fix: EPOCH_FIX,
    paths: ['var/lib/rpm/*', 'usr/lib/sysimage/rpm/*', 'usr/share/rpm/*'],
    varies: 'sometimes',
  },
  'dnf-logs': {
    title: 'dnf and yum logs',
    reason: 'they record the time of each install',
    fix: remove('/var/log/dnf* /var/log/hawkey.log /var/log/yum.log /var/log/rhsm'),
    paths: ['var/log/dnf*', 'var/log/hawkey.log', 'var/log/yum.log', 'var/log/rhsm/*'],
    varies: 'always',
  },
  'dnf-history': {
    title: 'dnf and yum history',
    reason: 'it records the time of each transaction',
    fix: remove('/var/lib/dnf/history* /var/lib/yum/history /usr/lib/sysimage/libdnf5/transaction_history*'),
    paths: ['var/lib/dnf/history*', 'var/lib/yum/history', 'usr/lib/sysimage/libdnf5/transaction_history*'],
    varies: 'always',
  },
  'dnf-cache': {
    title: 'dnf and yum caches',
    reason: 'they follow the state of the mirror',
    fix: remove('/var/cache/dnf/* /var/cache/libdnf5/* /var/cache/yum/* /var/lib/dnf/repos'),
    paths: ['var/cache/dnf/*', 'var/cache/libdnf5/*', 'var/cache/yum/*', 'var/lib/dnf/repos'],
    varies: 'sometimes',
  },
  'zypper-state': {
    title: 'zypper logs and state',
    reason: 'they contain times and a random ID',
    fix: remove(
      '/var/log/zypp* /var/cache/zypp/* /var/lib/zypp/AnonymousUniqueId /var/lib/zypp/AutoInstalled',
    ),
    paths: [
      'var/log/zypp*',
      'var/cache/zypp/*',
      'var/lib/zypp/AnonymousUniqueId',
      'var/lib/zypp/AutoInstalled',
    ],
    varies: 'always',
  },
} satisfies Entries;
