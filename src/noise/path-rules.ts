/**
 * The one table of paths that rebuilds are known to change. `compare` names a likely cause by it, and `audit`
 * predicts from it. To add a case, add a row here and to the table in docs/compare.md.
 */
export interface NoiseRule {
  /** Stable: it is the `cause` of compare and the `rule` of audit. */
  id: string;
  /** What the files are. */
  title: string;
  /** Why they change. */
  reason: string;
  /**
   * Dockerfile text, in which `...` stands for the step's own command. The clean-up has to be in the step that
   * writes the file, since a later step leaves it in the lower layer.
   */
  fix: string;
  /** From the root. `*` stays within a name, a leading `**` is any directory, and a directory covers its content. */
  paths: string[];
  /**
   * `always`: every rebuild changes such a file, unless it is empty. `sometimes`: it takes another host, tool or
   * state of a repository. `by-content`: only the bytes tell, so the path alone is no cause.
   */
  varies: 'always' | 'sometimes' | 'by-content';
}

const remove = (paths: string): string => `RUN ... && rm -rf ${paths}`;

/** As an ARG it reaches the steps below it, and stays out of the image. Zip files cannot hold an earlier time. */
export const EPOCH_FIX = 'ARG SOURCE_DATE_EPOCH=315532800';

/** The epoch makes compileall and pip write hashes in place of times. An import would still write times. */
export const PYC_FIX = `${EPOCH_FIX}\nARG PYTHONDONTWRITEBYTECODE=1`;

/** The first match wins. */
export const NOISE_RULES: readonly NoiseRule[] = [
  {
    id: 'apt-logs',
    title: 'dpkg and apt logs',
    reason: 'they record the time of each install',
    fix: remove('/var/log/dpkg.log /var/log/alternatives.log /var/log/apt/*.log'),
    paths: ['var/log/dpkg.log', 'var/log/alternatives.log', 'var/log/apt/*.log'],
    varies: 'always',
  },
  {
    id: 'bootstrap-log',
    title: 'debootstrap log',
    reason: 'it records the time of each download',
    fix: remove('/var/log/bootstrap.log'),
    paths: ['var/log/bootstrap.log'],
    varies: 'always',
  },
  {
    id: 'apt-lists',
    title: 'apt indexes and downloads',
    reason: 'they follow the state of the mirror',
    fix: remove('/var/lib/apt/lists/* /var/cache/apt/archives/*.deb /var/log/apt/eipp.log*'),
    paths: ['var/lib/apt/lists/*', 'var/cache/apt/archives/*.deb', 'var/log/apt/eipp.log*'],
    varies: 'sometimes',
  },
  {
    id: 'apt-cache',
    title: "apt's package cache",
    reason: 'it holds the times of the indexes',
    fix: remove('/var/cache/apt/*.bin'),
    paths: ['var/cache/apt/*.bin'],
    varies: 'always',
  },
  {
    id: 'apt-kernels',
    title: "apt's list of kernels",
    reason: 'it names the kernel of the build host',
    fix: remove('/etc/apt/apt.conf.d/01autoremove-kernels'),
    paths: ['etc/apt/apt.conf.d/01autoremove-kernels'],
    varies: 'sometimes',
  },
  {
    id: 'dpkg-backups',
    title: 'dpkg and debconf backups',
    reason: 'they hold the state before the last install',
    fix: remove('/var/lib/dpkg/*-old /var/cache/debconf/*-old'),
    paths: ['var/lib/dpkg/*-old', 'var/cache/debconf/*-old'],
    varies: 'sometimes',
  },
  {
    id: 'dpkg-database',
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
  {
    id: 'ldconfig-cache',
    title: "ldconfig's aux-cache",
    reason: 'it holds inode numbers and change times',
    fix: remove('/var/cache/ldconfig/aux-cache'),
    paths: ['var/cache/ldconfig/aux-cache'],
    varies: 'always',
  },
  {
    id: 'apk-log',
    title: 'apk log',
    reason: 'it records the time of each install',
    fix: remove('/var/log/apk.log'),
    paths: ['var/log/apk.log'],
    varies: 'always',
  },
  {
    id: 'apk-cache',
    title: 'apk indexes',
    reason: 'they follow the state of the mirror',
    fix: remove('/var/cache/apk/*'),
    paths: ['var/cache/apk/*'],
    varies: 'sometimes',
  },
  {
    id: 'apk-scripts',
    title: "apk's archive of install scripts",
    reason: 'its entries carry the time of the install',
    fix: EPOCH_FIX,
    paths: ['lib/apk/db/scripts.tar*', 'usr/lib/apk/db/scripts.tar*'],
    varies: 'sometimes',
  },
  {
    id: 'apk-database',
    title: 'apk database',
    reason: 'a virtual package gets the time as its version',
    fix: 'RUN apk add --no-cache --virtual .deps=0 ...',
    paths: ['etc/apk/world', 'lib/apk/db/installed', 'usr/lib/apk/db/installed'],
    varies: 'sometimes',
  },
  {
    id: 'rpm-journal',
    title: "rpm database's journal",
    reason: 'SQLite fills it with random salts',
    fix: remove('"$(rpm -E %_dbpath)"/rpmdb.sqlite-shm "$(rpm -E %_dbpath)"/rpmdb.sqlite-wal'),
    paths: ['**/rpmdb.sqlite-shm', '**/rpmdb.sqlite-wal'],
    varies: 'always',
  },
  {
    id: 'rpm-database',
    title: 'rpm database',
    reason: 'it records the time of each install',
    fix: EPOCH_FIX,
    paths: ['var/lib/rpm/*', 'usr/lib/sysimage/rpm/*', 'usr/share/rpm/*'],
    varies: 'sometimes',
  },
  {
    id: 'dnf-logs',
    title: 'dnf and yum logs',
    reason: 'they record the time of each install',
    fix: remove('/var/log/dnf* /var/log/hawkey.log /var/log/yum.log /var/log/rhsm'),
    paths: ['var/log/dnf*', 'var/log/hawkey.log', 'var/log/yum.log', 'var/log/rhsm/*'],
    varies: 'always',
  },
  {
    id: 'dnf-history',
    title: 'dnf and yum history',
    reason: 'it records the time of each transaction',
    fix: remove('/var/lib/dnf/history* /var/lib/yum/history /usr/lib/sysimage/libdnf5/transaction_history*'),
    paths: ['var/lib/dnf/history*', 'var/lib/yum/history', 'usr/lib/sysimage/libdnf5/transaction_history*'],
    varies: 'always',
  },
  {
    id: 'dnf-cache',
    title: 'dnf and yum caches',
    reason: 'they follow the state of the mirror',
    fix: remove('/var/cache/dnf/* /var/cache/libdnf5/* /var/cache/yum/* /var/lib/dnf/repos'),
    paths: ['var/cache/dnf/*', 'var/cache/libdnf5/*', 'var/cache/yum/*', 'var/lib/dnf/repos'],
    varies: 'sometimes',
  },
  {
    id: 'zypper-state',
    title: 'zypper logs and state',
    reason: 'they hold times and a random ID',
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
  {
    id: 'pacman-state',
    title: 'pacman log and keyring',
    reason: 'they hold times and a generated key',
    fix: remove('/var/log/pacman.log /etc/pacman.d/gnupg'),
    paths: ['var/log/pacman.log', 'etc/pacman.d/gnupg/*'],
    varies: 'always',
  },
  {
    id: 'nix-database',
    title: 'Nix database',
    reason: 'it records when each store path was registered',
    fix: '# Copy the closure into a fresh stage, without /nix/var:\nCOPY --from=build /nix/store /nix/store',
    paths: ['nix/var/nix/db/db.sqlite*'],
    varies: 'sometimes',
  },
  {
    id: 'machine-id',
    title: 'machine ID',
    reason: 'it is drawn at random on install',
    fix: 'RUN ... && : > /etc/machine-id && rm -f /var/lib/dbus/machine-id',
    paths: ['etc/machine-id', 'var/lib/dbus/machine-id'],
    varies: 'always',
  },
  {
    id: 'random-seed',
    title: 'random seeds',
    reason: 'they are random',
    fix: remove('/var/lib/systemd/random-seed ~/.rnd'),
    paths: ['var/lib/systemd/random-seed', 'root/.rnd', 'home/*/.rnd'],
    varies: 'always',
  },
  {
    id: 'systemd-catalog',
    title: "systemd's message catalog",
    reason: 'its order varies',
    fix: remove('/var/lib/systemd/catalog/database'),
    paths: ['var/lib/systemd/catalog/database'],
    varies: 'sometimes',
  },
  {
    id: 'ssh-host-keys',
    title: 'SSH host keys',
    reason: 'they are generated on install; make them at start-up with ssh-keygen -A',
    fix: remove('/etc/ssh/ssh_host_*'),
    paths: ['etc/ssh/ssh_host_*'],
    varies: 'always',
  },
  {
    id: 'snakeoil-key',
    title: 'self-signed TLS key',
    reason: 'it is generated on install',
    fix: "RUN ... && find /etc/ssl -name '*snakeoil*' -delete -o -lname '*snakeoil*' -delete",
    paths: ['etc/ssl/private/ssl-cert-snakeoil.key', 'etc/ssl/certs/ssl-cert-snakeoil.pem'],
    varies: 'always',
  },
  {
    id: 'gnupg-state',
    title: 'GnuPG state',
    reason: 'it holds times and a random seed',
    fix: remove('~/.gnupg'),
    paths: ['root/.gnupg/*', 'home/*/.gnupg/*'],
    varies: 'always',
  },
  {
    id: 'shadow-day',
    title: 'day of the last password change',
    reason: 'adding a user writes the current day into /etc/shadow',
    fix: EPOCH_FIX,
    paths: ['etc/shadow', 'etc/shadow-'],
    varies: 'by-content',
  },
  {
    id: 'account-backups',
    title: 'backups of the account files',
    reason: 'they hold the state before the last change',
    fix: remove('/etc/passwd- /etc/group- /etc/gshadow- /etc/.pwd.lock'),
    paths: ['etc/passwd-', 'etc/group-', 'etc/gshadow-', 'etc/.pwd.lock'],
    varies: 'sometimes',
  },
  {
    id: 'host-network-files',
    title: 'network files of the build host',
    reason: 'they are copied from the host',
    fix: '# Copy the files of /etc that you need by name:\nCOPY --from=build /etc/passwd /etc/group /etc/',
    paths: ['etc/resolv.conf', 'etc/hostname'],
    varies: 'sometimes',
  },
  {
    id: 'font-cache',
    title: 'font caches',
    reason: 'they hold the times of the font directories',
    fix: remove('/var/cache/fontconfig/* /var/log/fontconfig.log'),
    paths: ['var/cache/fontconfig/*', 'var/log/fontconfig.log'],
    varies: 'always',
  },
  {
    id: 'man-cache',
    title: 'manual page index',
    reason: 'it holds the times of the pages',
    fix: remove('/var/cache/man/*'),
    paths: ['var/cache/man/index.db', 'var/cache/man/*/index.db'],
    varies: 'sometimes',
  },
  {
    id: 'wget-hsts',
    title: "wget's HSTS list",
    reason: 'it records the time of each download',
    fix: remove('~/.wget-hsts'),
    paths: ['**/.wget-hsts'],
    varies: 'always',
  },
  {
    id: 'pyc-time',
    title: 'Python bytecode',
    reason: 'its header holds the time of its source',
    fix: PYC_FIX,
    paths: ['**/*.pyc'],
    varies: 'by-content',
  },
  {
    id: 'pip-cache',
    title: 'pip and uv caches',
    reason: 'they hold download times and temporary names',
    fix: 'ARG PIP_NO_CACHE_DIR=1\nARG UV_NO_CACHE=1',
    paths: ['**/.cache/pip', '**/.cache/uv', 'tmp/pip-*'],
    varies: 'always',
  },
  {
    id: 'uv-metadata',
    title: "uv's installer metadata",
    reason: 'it records the time of the install',
    fix: 'ARG UV_NO_INSTALLER_METADATA=1',
    paths: ['**/*.dist-info/uv_cache.json'],
    varies: 'always',
  },
  {
    id: 'npm-cache',
    title: 'npm cache and logs',
    reason: 'they hold download times and dated names',
    fix: remove('~/.npm'),
    paths: ['**/.npm/_*'],
    varies: 'always',
  },
  {
    id: 'node-cache',
    title: 'Node, Yarn and node-gyp caches',
    reason: 'they hold compiled code and temporary names',
    fix: remove(
      '/tmp/node-compile-cache /tmp/v8-compile-cache-* /tmp/yarn--* ~/.cache/yarn ~/.cache/node-gyp',
    ),
    paths: [
      'tmp/node-compile-cache',
      'tmp/v8-compile-cache-*',
      'tmp/yarn--*',
      '**/.cache/yarn',
      '**/.cache/node-gyp',
    ],
    varies: 'always',
  },
  {
    id: 'pnpm-state',
    title: "pnpm's state files",
    reason: 'they record the time of the install',
    fix: remove('node_modules/.modules.yaml node_modules/.pnpm-workspace-state*.json'),
    paths: ['**/node_modules/.modules.yaml', '**/node_modules/.pnpm-workspace-state*.json'],
    varies: 'always',
  },
  {
    id: 'go-cache',
    title: "Go's build cache",
    reason: 'it records the time of each entry',
    fix: remove('~/.cache/go-build'),
    paths: ['**/.cache/go-build'],
    varies: 'always',
  },
  {
    id: 'java-cacerts',
    title: 'Java trust store',
    reason: 'each entry holds the time when it was added',
    fix: '# Make the trust store once, and keep it with the source:\nRUN ... && rm -f /etc/ssl/certs/java/cacerts\nCOPY cacerts /etc/ssl/certs/java/cacerts',
    paths: [
      'etc/ssl/certs/java/cacerts',
      'etc/pki/ca-trust/extracted/java/cacerts',
      'var/lib/ca-certificates/java-cacerts',
    ],
    varies: 'always',
  },
  {
    id: 'java-perfdata',
    title: "the JVM's performance counters",
    reason: 'they are named by process ID',
    fix: remove('/tmp/hsperfdata_*'),
    paths: ['tmp/hsperfdata_*/*'],
    varies: 'always',
  },
  {
    id: 'maven-state',
    title: "Maven's download records",
    reason: 'they record the time of each download',
    fix: remove('~/.m2/repository'),
    paths: ['**/_remote.repositories', '**/resolver-status.properties', '**/*.lastUpdated'],
    varies: 'always',
  },
  {
    id: 'git-properties',
    title: 'git.properties',
    reason: 'it records the time and host of the build',
    fix: "RUN ... && find . -name git.properties -exec sed -i '/^#/d; /^git.build/d' {} +",
    paths: ['**/git.properties'],
    varies: 'always',
  },
  {
    id: 'git-metadata',
    title: 'git metadata',
    reason: 'each clone has its own index, logs and packs',
    fix: '# List .git in .dockerignore, or after a clone:\nRUN ... && find . -name .git -prune -exec rm -rf {} +',
    paths: ['**/.git/*'],
    varies: 'sometimes',
  },
];
