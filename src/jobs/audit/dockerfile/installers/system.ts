// The package managers of Linux distributions.
import type { Ecosystem } from './types.js';

const into =
  '/usr/bin/NAME /usr/sbin/NAME /usr/lib /usr/lib64 /lib /lib64 /usr/include /etc/ssl /etc/pki /usr/share/zoneinfo /usr/share/fonts';

const FROZEN_REPOSITORY = 'use a repository that is frozen at a date';

/** `httpd-2.4.62` and `tzdata-2025b-1.el9`, but not `gcc-toolset-13` or `java-1.8.0-openjdk`. */
const RPM_VERSION = /\.rpm$|^[^<>*]*(?:=[^*]+|.-(?:\d[^-*.:]*[.:]|\d{4})[^-*]*|.-\d[^-*]*-\d[^-*]*)$/;

export const SYSTEM = {
  apt: {
    packages: 'apt packages',
    into,
    installers: [
      {
        programs: 'apt-get apt aptitude apt-fast nala',
        installs: 'install, reinstall, download, source',
        upgrades: 'upgrade, dist-upgrade, full-upgrade, safe-upgrade, build-dep',
        valued:
          '-o --option -t --target-release --default-release -c --config-file -S --snapshot -a -P --solver',
        frozenBy: '-S --snapshot --no-download -s --simulate --dry-run --print-uris',
        // A minus after a name removes the package.
        pinned: /\.deb$|=[^*]+$|-$/,
        version: '=VERSION',
        advice: 'point apt at snapshot.debian.org or snapshot.ubuntu.com, which fixes the dependencies too',
      },
      // The wrappers of Bitnami's, Kubernetes' and balena's base images.
      {
        programs: 'install_packages clean-install apt-install',
        installs: '-',
        pinned: /=[^*]+$/,
        version: '=VERSION',
      },
    ],
  },
  apk: {
    packages: 'apk packages',
    into,
    installers: [
      {
        programs: 'apk',
        installs: 'add',
        upgrades: 'upgrade',
        valued:
          '-t --virtual -X --repository -p --root --arch --cache-dir --cache-max-age --keys-dir --repositories-file --timeout --wait',
        frozenBy: '--no-network -s --simulate',
        pinned: /\.apk$|^[^<>~]*=[^~*]+$|^[!.]/,
        version: '=VERSION',
        advice: 'keep the .apk files with the source, since Alpine drops old versions',
      },
    ],
  },
  dnf: {
    packages: 'RPM packages from dnf or yum',
    into,
    installers: [
      {
        programs: 'dnf dnf5 microdnf yum tdnf rpm-ostree',
        installs:
          'install, in, reinstall, groupinstall, localinstall, group install, groups install, module install',
        upgrades:
          'upgrade, update, up, distro-sync, upgrade-minimal, update-minimal, builddep, group upgrade',
        valued:
          '-c --config -d -e -x --exclude --installroot --releasever --setopt --repo --repoid --enablerepo --disablerepo ' +
          '--repofrompath --disableplugin --enableplugin --disableexcludes --forcearch --color',
        frozenBy: '-C --cacheonly --assumeno',
        pinned: RPM_VERSION,
        version: '-VERSION',
        advice: FROZEN_REPOSITORY,
      },
      { programs: 'amazon-linux-extras', installs: 'install', advice: FROZEN_REPOSITORY },
    ],
  },
  zypper: {
    packages: 'RPM packages from zypper',
    into,
    installers: [
      {
        programs: 'zypper',
        installs: 'install, in',
        upgrades: 'update, up, dist-upgrade, dup, patch',
        valued: '-t --type -r --repo --from -R --root --installroot -c --config --releasever',
        frozenBy: '--dry-run',
        pinned: new RegExp(`^!|${RPM_VERSION.source}`),
        version: '=VERSION',
        advice: FROZEN_REPOSITORY,
      },
    ],
  },
  pacman: {
    packages: 'Arch Linux packages',
    into,
    installers: [
      {
        // See `ACTION_OPTIONS` for how `-Syu` becomes a subcommand.
        programs: 'pacman yay paru',
        installs: '-S',
        upgrades: '-Su',
        valued:
          '--config --root -r --dbpath -b --cachedir --overwrite --ignore --assume-installed --logfile --arch',
        advice:
          'point pacman at a date in archive.archlinux.org, since the mirrors keep only the newest versions',
      },
    ],
  },
  portage: {
    packages: 'Gentoo packages',
    into,
    installers: [
      {
        programs: 'emerge',
        installs: '-',
        valued: '--root --exclude',
        frozenBy: '--sync -C --unmerge -c --depclean -p --pretend',
        pinned: /^=|^\d+$/,
        advice: 'name each package as =CATEGORY/NAME-VERSION, from a dated Portage tree',
      },
    ],
  },
  nix: {
    packages: 'Nix packages',
    into: '/nix',
    installers: [
      {
        programs: 'nix',
        installs: 'profile install, profile add, build',
        valued:
          '--extra-experimental-features --experimental-features --profile -o --out-link -f --file --option',
        pinned: /[0-9a-f]{40}|^(?!nixpkgs#|github:)/,
        advice: 'name a commit, as in github:NixOS/nixpkgs/COMMIT#NAME',
      },
      {
        programs: 'nix-channel',
        upgrades: '--update',
        advice: 'use nixpkgs at a commit in place of a channel',
      },
    ],
  },
  system: {
    packages: 'Packages from xbps, opkg, swupd, Homebrew or TeX Live',
    into,
    installers: [
      {
        programs: 'xbps-install',
        installs: '-',
        valued: '-R -r',
        pinned: /-\d[^-]*_\d+$/,
        advice: FROZEN_REPOSITORY,
      },
      {
        programs: 'opkg',
        installs: 'install',
        upgrades: 'upgrade',
        pinned: /\.ipk$/,
        advice: FROZEN_REPOSITORY,
      },
      { programs: 'swupd', installs: 'bundle-add', upgrades: 'update', advice: FROZEN_REPOSITORY },
      {
        programs: 'brew',
        installs: 'install',
        upgrades: 'upgrade',
        advice: 'download a release with its checksum',
      },
      {
        programs: 'tlmgr',
        installs: 'install',
        upgrades: 'update',
        valued: '--repository',
        advice: FROZEN_REPOSITORY,
      },
    ],
  },
} satisfies Record<string, Ecosystem>;

/** Ways of freezing a repository, as a Dockerfile or a file that it copies spells them. */
export const SNAPSHOTS: Partial<Record<keyof typeof SYSTEM, RegExp>> = {
  apt: /snapshot[\w-]{0,20}\.(?:debian\.org|ubuntu\.com)|archive\.debian\.org|old-releases\.ubuntu\.com|APT::Snapshot|repro-sources-list|\bsnapshot ?[=:] ?["']?(?:\d{8}T|\$)|\/\d{8}T\d{6}Z\b|^debian\/snapshot|debuerreotype/i,
  dnf: /versionlock|snapshottime|\/snapshots?\/|vault\.centos\.org|\/vault\/|--releasever[= ]\d{4}\.\d{1,3}\.\d{8}|amazonlinux:2023/i,
  zypper: /download\.opensuse\.org\/history\//,
  pacman: /archive\.archlinux\.org\/repos\/(?!last|week|month)/,
};
