// Version managers, and the package managers that have no rule of their own.
import type { Ecosystem } from './types.js';

export const TOOLS = {
  package: {
    packages: 'Packages and plugins of other tools',
    installers: [
      {
        programs: 'helm',
        installs: 'plugin install, pull',
        valued: '-d --destination --repo',
        versionOptions: '--version',
        version: ' --version VERSION',
      },
      {
        programs: 'code-server code',
        installs: '-',
        packageOptions: '--install-extension',
        pinned: /@\d|\.vsix$/,
        version: '@VERSION',
      },
      {
        programs: 'jenkins-plugin-cli install-plugins.sh',
        installs: '-',
        valued: '-f --plugin-file -d --latest',
        pinned: /:\d/,
        version: ':VERSION',
      },
      {
        programs: 'deno',
        installs: 'install, add',
        valued: '-n --name --root --entrypoint',
        pinned: /@v?\d+\.\d+\.\d|^(?!npm:|jsr:|https:)/,
        version: '@VERSION',
      },
      {
        programs: 'luarocks',
        installs: 'install',
        valued: '--tree --server --lua-version',
        pinned: /\.rock(?:spec)?$| \d/,
        version: ' VERSION',
      },
      {
        programs: 'opam',
        installs: 'install',
        upgrades: 'upgrade',
        valued: '-j --switch',
        pinned: /[.=]v?\d|\.opam$/,
        version: '.VERSION',
      },
      {
        programs: 'cabal',
        installs: 'install, v2-install',
        valued: '--installdir --install-method',
        frozenBy: '--index-state',
        pinned: /-\d+\.\d|^(?:exe:|all$)/,
        version: '-VERSION',
      },
      {
        programs: 'ansible-galaxy',
        installs: 'install, collection install, role install',
        valued: '-r -p',
        pinned: /[:,](?:==)?v?\d|\.tar\.gz$/,
        version: ':VERSION',
      },
    ],
    projects: [
      {
        programs: 'dart flutter',
        installs: 'pub get',
        upgrades: 'pub upgrade',
        manifest: 'pubspec.yaml',
        locks: 'pubspec.lock',
        frozenBy: '--enforce-lockfile --offline',
        strict: 'dart pub get --enforce-lockfile',
      },
      {
        programs: 'swift',
        installs: 'build, package resolve',
        upgrades: 'package update',
        valued: '-c',
        manifest: 'Package.swift',
        hasDependencies: /\.package\(/,
        locks: 'Package.resolved',
        strict: 'swift build --force-resolved-versions',
      },
    ],
    calls: [
      {
        programs: 'julia',
        call: /\b(Pkg\.add)\(/,
        pinned: /\b(?:version|rev)\s*=/,
        fix: `# Keep Manifest.toml with the source:\nRUN julia --project -e 'using Pkg; Pkg.instantiate()'`,
      },
    ],
  },
  toolchain: {
    packages: 'Compilers and runtimes from a version manager',
    into: '.rustup .nvm .pyenv .rbenv .sdkman .asdf /usr/local/rustup',
    installers: [
      {
        programs: 'rustup',
        installs: 'install, default, toolchain install, toolchain add',
        upgrades: 'update',
        valued: '--profile -c --component -t --target',
        pinned: /^\d+\.\d+\.\d|\d{4}-\d\d-\d\d/,
        advice: 'give a full version such as 1.80.1, or a nightly build with its date',
      },
      {
        programs: 'nvm fnm pyenv rbenv',
        installs: 'install',
        pinned: /\d+\.\d+\.\d/,
        advice: 'give the full version, such as 20.11.1',
      },
      {
        programs: 'n',
        installs: '-',
        pinned: /^(?!lts|latest|stable|current|v?\d+(?:\.\d+)?$)/,
        advice: 'give the full version, such as 20.11.1',
      },
      { programs: 'sdk asdf', installs: 'install', pinned: / v?\d/, version: ' VERSION' },
      { programs: 'mise', installs: 'install, use', pinned: /@\D*\d+\.\d+\.\d/, version: '@VERSION' },
    ],
  },
} satisfies Record<string, Ecosystem>;
