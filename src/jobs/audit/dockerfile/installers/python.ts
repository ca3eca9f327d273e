// The package managers of Python. pip.ts checks pip itself, since it also reads requirements files.
import type { Ecosystem } from './types.js';

const manifest = 'pyproject.toml';

export const PYTHON = {
  pip: {
    packages: 'Python packages',
    into: '/usr/local/lib /usr/local/bin/NAME site-packages dist-packages venv .local',
    installers: [
      {
        programs: 'poetry pdm uv',
        installs: 'add, self add',
        valued: '--group -G --extra --index',
        pinned: /==\d|@\d/,
        version: '==VERSION',
      },
      { programs: 'easy_install', installs: '-', pinned: /==\d/, version: '==VERSION' },
      {
        programs: 'uvx',
        installs: '-',
        runsPackage: true,
        frozenBy: '--from --offline --exclude-newer',
        valued: '--with --python -p',
        pinned: /==\d|@\d/,
        version: '@VERSION',
      },
    ],
    projects: [
      {
        programs: 'poetry',
        installs: 'install, sync, export',
        upgrades: 'update',
        valued: '--only --with --without -E --extras -f --format -o --output',
        manifest,
        locks: 'poetry.lock',
        strict: 'poetry install',
      },
      {
        programs: 'uv',
        installs: 'sync, export',
        valued: '--extra --group --package --python -p -o --format',
        manifest,
        locks: 'uv.lock',
        frozenBy: '--frozen --locked --offline --exclude-newer',
        unlockedBy: '--upgrade -U',
        strict: 'uv sync --locked',
      },
      {
        programs: 'pdm',
        installs: 'install',
        upgrades: 'update',
        valued: '-G --group',
        manifest,
        locks: 'pdm.lock',
        frozenBy: '--check --frozen-lockfile',
        strict: 'pdm sync',
      },
      {
        programs: 'pipenv',
        installs: 'install',
        upgrades: 'update',
        valued: '--python -r',
        manifest: 'Pipfile',
        locks: 'Pipfile.lock',
        frozenBy: '--deploy --ignore-pipfile',
        unlockedBy: '--skip-lock',
        strict: 'pipenv install --deploy',
      },
    ],
  },
  conda: {
    packages: 'conda packages',
    into: 'conda mamba envs',
    installers: [
      {
        programs: 'conda mamba micromamba',
        installs: 'install, create',
        upgrades: 'update, upgrade',
        valued: '-c --channel -n --name -p --prefix -f --file --clone -r --root-prefix --solver',
        frozenBy: '--offline',
        // `python=3.12` means the newest 3.12.x.
        pinned: /==\d[^*]*$|[^<>]=\d+\.\d+\.\d[^*]*$|[^<>]=[^=*]+=[^*]+$|\.(?:conda|tar\.bz2)(?:#|$)/,
        version: '==VERSION',
        advice: 'install from a lock file that conda-lock or `conda list --explicit` wrote',
        dependencies: {
          lockedBy: '--no-deps',
          fix: '# Write a lock file with `conda list --explicit --md5`, then:\nRUN conda install --file LOCK_FILE',
        },
      },
    ],
    projects: [
      {
        programs: 'pixi',
        installs: 'install',
        upgrades: 'update',
        valued: '-e',
        manifest: 'pixi.toml',
        locks: 'pixi.lock',
        frozenBy: '--frozen --locked',
        strict: 'pixi install --locked',
      },
    ],
  },
} satisfies Record<string, Ecosystem>;
