// The package managers of programming languages, except those of JavaScript and Python.
import type { Ecosystem } from './types.js';

export const LANGUAGES = {
  go: {
    packages: 'Go modules',
    into: '/go/bin /root/go/bin',
    installers: [
      {
        programs: 'go',
        installs: 'install, run',
        singleDash: true,
        valued: '--ldflags --gcflags --tags --mod --modfile --buildmode --installsuffix -o -p -C',
        // Without `@`, go.mod gives the version.
        pinned: /^[^@]*$|@(?:v\d+\.\d+\.\d|[0-9a-f]{7,40}$)/,
        version: '@vVERSION',
      },
      {
        programs: 'go',
        installs: 'get',
        singleDash: true,
        valued: '--ldflags --tags',
        pinned: /@(?:v\d+\.\d+\.\d|[0-9a-f]{7,40}$|none$)/,
        version: '@vVERSION',
      },
    ],
  },
  cargo: {
    packages: 'Rust crates',
    into: '/usr/local/cargo/bin .cargo',
    installers: [
      {
        programs: 'cargo',
        installs: 'install, binstall',
        valued:
          '--root --features -F --target --target-dir --bin --profile --registry -j --jobs --git --branch --config',
        versionOptions: '--version --vers --rev --tag',
        frozenBy: '--path --offline --frozen',
        packageOptions: '--git',
        pinned: /@=?\d+\.\d+\.\d/,
        version: '@VERSION',
        dependencies: { lockedBy: '--locked', fix: 'RUN ... cargo install --locked ...' },
      },
    ],
    projects: [
      {
        programs: 'cargo',
        installs: 'build, b, fetch, install, vendor, zigbuild',
        upgrades: 'update, generate-lockfile',
        valued:
          '--path --target --features -F -p --package --bin --profile --manifest-path --target-dir --root -j --git',
        manifest: 'Cargo.toml',
        hasDependencies: /^\[(?:[^\]\n]{0,200}dependencies[^\]\n]{0,200}\]\s*[^\s[]|workspace\])/m,
        locks: 'Cargo.lock',
        frozenBy: '--locked --frozen --offline --git --precise',
        strict: 'cargo build --locked',
      },
    ],
  },
  gem: {
    packages: 'Ruby gems',
    into: '/usr/local/bundle gems',
    installers: [
      {
        programs: 'gem',
        installs: 'install, i',
        upgrades: 'update',
        valued: '-i --install-dir -n --bindir -s --source --platform',
        versionOptions: '-v --version',
        frozenBy: '-l --local',
        pinned: /\.gem$|:\d[\w.]*$|^\d[\d.]+$/,
        version: ':VERSION',
        dependencies: {
          lockedBy: '--ignore-dependencies',
          except: /^(?:bundler|rake|\d)|\.gem$/,
          fix: '# List it in a Gemfile, and install from Gemfile.lock:\nRUN BUNDLE_FROZEN=true bundle install',
        },
      },
    ],
    projects: [
      {
        programs: 'bundle bundler',
        installs: 'install, -',
        upgrades: 'update',
        valued: '-j --jobs --retry --path --without --with --gemfile',
        manifest: 'Gemfile',
        locks: 'Gemfile.lock',
        frozenBy: '--frozen --deployment --local',
        strict: 'BUNDLE_FROZEN=true bundle install',
      },
    ],
  },
  composer: {
    packages: 'Composer packages',
    into: 'vendor composer',
    installers: [
      {
        programs: 'composer',
        installs: 'require, global require',
        valued: '-d --working-dir',
        pinned: /[:=]v?\d+\.\d+\.\d[\w.-]*$|^[^/]*$/,
        version: ':VERSION',
      },
      {
        programs: 'composer',
        installs: 'create-project',
        runsPackage: true,
        pinned: /[:=]v?\d+\.\d+\.\d/,
        version: ':VERSION',
      },
    ],
    projects: [
      {
        programs: 'composer',
        installs: 'install, i',
        upgrades: 'update, u, upgrade',
        valued: '-d --working-dir',
        manifest: 'composer.json',
        hasDependencies: /"require(?:-dev)?"\s*:\s*\{[^}]{0,2000}\//,
        locks: 'composer.lock',
        frozenBy: '--lock',
        strict: 'composer install',
      },
    ],
  },
  pecl: {
    packages: 'PHP extensions',
    into: '/usr/local/lib/php',
    installers: [
      {
        programs: 'pecl pear',
        installs: 'install, upgrade',
        valued: '-D --configureoptions',
        pinned: /-\d+\.\d|\.(?:tgz|xml)$/,
        version: '-VERSION',
      },
      { programs: 'pie', installs: 'install', pinned: /:v?\d+\.\d+\.\d/, version: ':VERSION' },
    ],
  },
  cpan: {
    packages: 'Perl modules',
    into: 'perl',
    installers: [
      {
        programs: 'cpanm cpan',
        installs: '-',
        valued: '-l -L --local-lib --local-lib-contained -M --mirror --from --cpanfile',
        pinned: /@v?\d|~==|\.(?:tar\.gz|tgz)$|^install$/,
        advice: 'install each with cpanm as NAME@VERSION',
      },
    ],
    projects: [
      {
        programs: 'carton',
        installs: 'install',
        upgrades: 'update',
        manifest: 'cpanfile',
        locks: 'cpanfile.snapshot',
        frozenBy: '--deployment',
        strict: 'carton install --deployment',
      },
    ],
    calls: [{ programs: 'perl', call: /^-M(CPAN)$/m, pinned: /\.tar\.gz/, fix: 'RUN cpanm NAME@VERSION' }],
  },
  cran: {
    packages: 'R packages',
    into: 'site-library',
    installers: [
      {
        programs: 'install2.r install.r',
        installs: '-',
        valued: '-r --repos -n --ncpus -l --libloc -d --deps',
        advice: 'use a CRAN snapshot with a date in its URL',
      },
    ],
    calls: [
      {
        programs: 'R Rscript r rscript',
        call: /\b(install\.packages|install_github|BiocManager::install|pak::pak|pkg_install)\s*\(/,
        pinned: /\d{4}-\d\d-\d\d|repos\s*=\s*NULL|[0-9a-f]{7,40}['"]|@v?\d/,
        fix: `# Use a CRAN snapshot with a date in its URL, or:\nRUN Rscript -e 'renv::restore()'`,
      },
    ],
  },
  hex: {
    packages: 'Elixir packages',
    projects: [
      {
        programs: 'mix',
        installs: 'deps.get',
        upgrades: 'deps.update',
        valued: '--only',
        manifest: 'mix.exs',
        locks: 'mix.lock',
        frozenBy: '--check-locked',
        strict: 'mix deps.get --check-locked',
      },
    ],
  },
} satisfies Record<string, Ecosystem>;
