import t from 'tap';
import { ECOSYSTEMS } from '../../../dist/lib/jobs/audit/dockerfile/installers/table.js';
import { auditText, bothWays, COMMIT, PINNED } from '../../support/auditing.js';

const project = (steps, files) => [`COPY . .\nRUN ${steps}`, files];
const onWindows = (script) => `SHELL ["powershell", "-Command"]\nRUN ${script}`;

/** By ecosystem: the steps that it flags, and those that it passes. A string without a keyword is a RUN. */
const CASES = {
  apt: [['install_packages curl', 'apt-fast install -y curl'], ['install_packages curl=1']],
  apk: [['ls /x | xargs apk add curl'], ['apk del curl']],
  dnf: [['amazon-linux-extras install nginx1'], ['dnf config-manager --set-enabled crb']],
  zypper: [
    ['zypper -n in --no-recommends gcc', 'zypper --non-interactive dup', 'zypper install -t pattern devel'],
    ['zypper install -y gcc=13.2.1', 'zypper refresh && zypper clean --all'],
  ],
  pacman: [
    ['pacman -Sy --noconfirm git', 'pacman -Syu --noconfirm', 'yay --sync tool'],
    [
      'pacman -Scc --noconfirm && pacman -Rns git && pacman -Sy && pacman -U /a.pkg.tar.zst',
      "echo 'Server=https://archive.archlinux.org/repos/2025/01/01/$repo' > /m && pacman -Syu git",
    ],
  ],
  portage: [['emerge dev-vcs/git'], ['emerge =dev-vcs/git-2.45.2']],
  nix: [
    ['nix profile install nixpkgs#git', 'nix-channel --update'],
    [`nix build github:a/b/${COMMIT}#c .#d`],
  ],
  system: [['brew install jq', 'xbps-install -Sy git', 'opkg install curl'], ['opkg update']],
  pip: [
    [
      project('poetry install --only main', { 'pyproject.toml': '' }),
      project('uv sync', { 'pyproject.toml': '' }),
      project('pipenv install --skip-lock', { Pipfile: '', 'Pipfile.lock': '' }),
      'conda run -n a python -m pip install flask',
      'uvx ruff check',
    ],
    [project('poetry install', { 'pyproject.toml': '', 'poetry.lock': '' }), 'uv sync --locked'],
  ],
  conda: [
    [
      'mamba install --yes -c conda-forge numpy',
      'conda create -n a python=3.12',
      'conda update --all',
      project('conda env create', { 'environment.yml': '\ufeffdependencies: [a=1.2.3, b]\r\nname: c\r\n' }),
      project('conda env create', { 'environment.yml': 'channels:\n  - a\ndependencies:\n  - numpy\n' }),
      project('micromamba install -f env.yml', { 'env.yml': 'dependencies:\n- numpy >=2\n' }),
    ],
    [
      'conda install -c conda-forge numpy=2.1.3 python==3.12.1 && conda clean -afy',
      project('conda create -n a --file a.lock', { 'a.lock': '@EXPLICIT\nhttps://a.test/b.conda\n' }),
      project('conda env update -f e.yml', {
        'e.yml': 'channels:\n- a\ndependencies:\n- b=1.2.3\n- pip:\n  - c==1\n',
      }),
    ],
  ],
  npm: [
    [
      'npx -y tool@latest init',
      'corepack prepare pnpm@latest --activate',
      'yarn set version stable',
      'pnpm dlx a b',
    ],
    ['npx tsc --build', 'npx -y tool@1.2.3 init', 'corepack enable', project('npm install', { 'a.txt': '' })],
  ],
  go: [
    [
      'go install a.test/b@latest',
      'go install -ldflags "-s -w" a.test/b@v1',
      'go get -u a.test/b',
      'go run a.test/b@main',
    ],
    [
      'go install a.test/b@v1.2.3 ./cmd/...',
      `go get a.test/b@${COMMIT}`,
      'go mod download && go get -d ./... && go build -o a .',
    ],
  ],
  cargo: [
    [
      'cargo install ripgrep',
      'cargo +nightly install --locked --version ^14 ripgrep',
      'cargo install --git https://a.test/b',
      project('cargo build --release', { 'Cargo.toml': '[dependencies]\nserde = "1"\n' }),
    ],
    [
      'cargo install ripgrep --version 14.1.0 && cargo install a@1.0.0',
      `cargo install --git https://a.test/b --rev ${COMMIT}`,
      project('cargo install --path .', { 'Cargo.toml': '[dependencies]\na = "1"\n', 'Cargo.lock': '' }),
      project('cargo build', { 'Cargo.toml': '[package]\nname = "a"\n[dependencies]\n' }),
    ],
  ],
  gem: [
    [
      'gem install rails',
      "gem install rails -v '~> 7'",
      'gem update --system',
      project('bundle', { Gemfile: '' }),
    ],
    [
      'gem install bundler:2.5.6 && gem install pg -v 1.5.4 -- --with-pg-dir x && gem install --local a.gem',
      'gem update --system 3.5.6',
      project('bundle install -j 4 && bundle exec rake', { Gemfile: '', 'Gemfile.lock': '' }),
    ],
  ],
  composer: [
    [
      project('php composer.phar install', { 'composer.json': '{"require":{"a/b":"^1"}}' }),
      'composer global require a/b',
      'composer update',
    ],
    [
      project('composer install', { 'composer.json': '{"require":{"a/b":"^1"}}', 'composer.lock': '' }),
      project('composer install', { 'composer.json': '{"require":{"php":"^8"}}' }),
      'composer require a/b:1.2.3',
    ],
  ],
  pecl: [['pecl install redis', 'printf "\\n" | pecl install apcu-beta'], ['pecl install redis-6.0.2']],
  cpan: [
    ['cpanm -n JSON::XS', "perl -MCPAN -e 'install A'"],
    ['cpanm JSON::XS@4.03', 'cpanm --installdeps .'],
  ],
  cran: [
    [`R -e "install.packages('shiny')"`, 'install2.r --error shiny'],
    [`Rscript -e "install.packages('a', repos='https://a.test/cran/2025-01-01')"`, `R -e 'renv::restore()'`],
  ],
  hex: [
    [project('mix deps.get', { 'mix.exs': '' })],
    [project('mix deps.get', { 'mix.exs': '', 'mix.lock': '' })],
  ],
  package: [
    [
      'luarocks install lpeg',
      'opam install dune',
      'code-server --install-extension a.b',
      'jenkins-plugin-cli --plugins git',
      'deno install -g npm:a',
      'helm plugin install https://a.test/b',
      `julia -e 'using Pkg; Pkg.add("A")'`,
      'ansible-galaxy collection install a.b',
    ],
    ['luarocks install lpeg 1.1.0', 'opam install dune.3.16.0', 'ansible-galaxy install -r r.yml'],
  ],
  toolchain: [
    ['rustup default stable', 'nvm install 20', 'sdk install java', 'n lts'],
    [
      'rustup toolchain install 1.80.1 --profile minimal',
      'nvm install 20.11.1',
      'sdk install java 21.0.2-tem',
    ],
  ],
  choco: [
    ['choco install -y git', onWindows('C:\\bin\\choco.exe upgrade git -y; refreshenv')],
    [onWindows('choco install git --version=2.45.1 -y --params "/NoShell"'), 'choco feature enable -n a'],
  ],
  winget: [
    [onWindows('winget install --id Git.Git -e'), 'scoop install git'],
    [onWindows('winget install Git.Git -v 2.45.1')],
  ],
  powershell: [
    [onWindows('Install-Module -Name Az -Force -Scope AllUsers'), 'pwsh -c "Install-Module Pester"'],
    [onWindows('Install-Module Az -RequiredVersion 12.0.0 -Force')],
  ],
  nuget: [
    ['dotnet tool install -g dotnet-ef', onWindows('nuget install A -OutputDirectory C:\\p')],
    [
      'dotnet tool install -g dotnet-ef --version 8.0.1 && dotnet restore',
      onWindows('nuget install A -Version 1.0.0'),
    ],
  ],
};

const asSteps = (one) => (Array.isArray(one) || /^[A-Z]+ [[.]/.test(one) ? one : `RUN ${one}`);

for (const name of Object.keys(ECOSYSTEMS)) {
  const [flagged, clean] = CASES[name].map((cases) => cases.map(asSteps));
  t.test(name, (t) => bothWays(t, `unpinned-${name}`, { flagged, clean }));
}

t.test('a pinned package whose dependencies move is a warning', async (t) => {
  const requirements = (text) => project('pip install -r r.txt', { 'r.txt': text });
  await bothWays(t, 'unlocked-dependencies', {
    counts: ({ paths }) => !paths,
    flagged: [requirements('flask==2.0.1\n'), 'RUN cargo install a@1.0.0', 'RUN npm i -g serve@14.2.0'],
    clean: [
      requirements('flask==2.0.1\njinja2==3.0.0\n    # via flask\n'),
      requirements('flask==2.0.1 --hash=sha256:a\n'),
      'RUN pip install --no-deps flask==2.0.1 && pip install pip==24.0',
      'RUN cargo install --locked a@1.0.0 && npm i -g pnpm@9.0.0',
    ],
  });
  t.equal((await auditText(t, `FROM ${PINNED}\nRUN pip install flask==2.0.1\n`)).holds, true);
});

t.test("a fix spells the version in the installer's own way", async (t) => {
  const fixOf = async (script) => (await auditText(t, `FROM ${PINNED}\nRUN ${script}\n`)).findings[0].fix;
  t.match(await fixOf('go install a.test/b@latest'), /go install \.\.\. a\.test\/b@vVERSION$/);
  t.match(await fixOf('composer require a/b:^1'), /composer require \.\.\. a\/b:VERSION$/);
  t.match(await fixOf('pacman -S git'), /^# To pin it, point pacman at a date/);
});
