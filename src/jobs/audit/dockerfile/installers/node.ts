// The package managers of JavaScript.
import type { Ecosystem, Installer } from './types.js';

const valued =
  '--prefix --registry --cache --loglevel --omit --include --only --tag --before --userconfig --location --workspace ' +
  '--install-strategy --os --cpu --libc --maxsockets --fetch-retries --fetch-timeout --cwd --cache-folder --modules-folder ' +
  '--network-timeout --network-concurrency --mutex --mode -C --dir -F --filter --store-dir --reporter';
const frozenBy = '--before --offline --frozen-lockfile --immutable';
const manifest = 'package.json';

const EXACT = /.@(?:npm:@?[^@]+@)?[=v]?\d+\.\d+\.\d+(?:[-+][\w.+-]+)?$/;
const NOT_FROM_REGISTRY = /^\w+:|@(?:file|link|workspace|https?):|\.(?:tgz|tar(?:\.gz)?)$/;
const GIT_SPEC =
  /^(?:git(?:\+\w+)?:\/\/|git@|(?:github|gitlab|bitbucket):|[\w-]+\/[\w.-]+(?:#|$)|https?:.*\.git(?:#|$))/;

const byName = {
  valued,
  frozenBy,
  pinned: new RegExp(`${EXACT.source}|${NOT_FROM_REGISTRY.source}`),
  version: '@VERSION',
  dependencies: {
    fix: '# List it in a package.json, and install from the lock file. Or give npm a date:\nRUN ... npm install --before DATE ...',
    // These contain all that they need.
    except: /^(?:npm|pnpm|yarn|corepack|bun|typescript|prettier)@/,
  },
  gitSource(word) {
    const [url = '', ref] = word.split('#');
    return GIT_SPEC.test(word) && !/\.t(?:gz|ar)/.test(word)
      ? { url, ref, example: 'URL#COMMIT' }
      : undefined;
  },
} satisfies Partial<Installer>;

const upgrades = 'update, upgrade, up, audit fix';
const project = {
  valued,
  frozenBy,
  manifest,
  upgrades,
  unlockedBy: '--no-package-lock --no-lockfile --package-lock=false',
};

export const NODE = {
  npm: {
    packages: 'npm packages',
    into: '/usr/local/lib/node_modules /usr/lib/node_modules /usr/local/bin/NAME',
    installers: [
      { ...byName, programs: 'npm cnpm', installs: `install, i, add, ${upgrades}`, valued: `${valued} -w` },
      { ...byName, programs: 'yarn pnpm bun', installs: `install, i, add, global add, ${upgrades}` },
      { ...byName, programs: 'yarn pnpm', installs: 'dlx', runsPackage: true },
      // A name without a version is mostly that of a package which the project has installed.
      {
        programs: 'npx bunx',
        installs: '-',
        runsPackage: true,
        pinned: /^(?!.+@)|@\d+\.\d+\.\d/,
        version: '@VERSION',
      },
      { programs: 'corepack', installs: 'prepare, install, use', pinned: EXACT, version: '@VERSION' },
      {
        programs: 'yarn',
        installs: 'set version',
        pinned: /^\d+\.\d+\.\d|^self$/,
        advice: 'give the full version',
      },
    ],
    projects: [
      {
        ...project,
        programs: 'npm cnpm',
        installs: 'install, i',
        valued: `${valued} -w`,
        locks: 'package-lock.json npm-shrinkwrap.json',
        strict: 'npm ci',
      },
      {
        ...project,
        programs: 'yarn',
        installs: 'install, -',
        locks: 'yarn.lock',
        strict: 'yarn install --frozen-lockfile',
      },
      {
        ...project,
        programs: 'pnpm',
        installs: 'install, i',
        locks: 'pnpm-lock.yaml',
        strict: 'pnpm install --frozen-lockfile',
      },
      {
        ...project,
        programs: 'bun',
        installs: 'install, i',
        locks: 'bun.lock bun.lockb',
        strict: 'bun install --frozen-lockfile',
      },
    ],
  },
} satisfies Record<string, Ecosystem>;
