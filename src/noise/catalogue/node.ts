// Node.js: npm, pnpm, Yarn and Next.js.
import { automatic, example, manual, remove } from '../remedy.js';
import type { Entries } from '../types.js';

const PNPM_INSTALLS = { program: /^pnpm$/, args: [/^(i|install|add|fetch)$/] };
/** The default of pnpm 7 and later, that of older versions, and that of pnpm's own Docker guide. */
const PNPM_STORES = ['~/{.local/share/pnpm/store,.pnpm-store}', 'pnpm/store'];
const NEXT_BUILD = { program: /^next$/, args: [/^build$/] };

export const NODE = {
  'npm-cache': {
    title: 'npm cache and logs',
    reason: 'they contain download times and dated names',
    paths: ['**/.npm/_cacache/index-v5', '**/.npm/_logs'],
    alsoExplains: ['**/.npm/{_cacache,_update-notifier-last-checked}'],
    varies: 'always',
    // Not `_npx`, where npx installs programs.
    leftovers: [
      { set: 1, kind: 'cache', holdsCode: true, paths: ['~/.npm/_cacache/**'] },
      { set: 1, kind: 'log', paths: ['~/.npm/_logs/**'] },
      { set: 1, kind: 'state', paths: ['~/.npm/_update-notifier-last-checked'] },
    ],
    leftBy: [
      {
        program: /^np[mx]$/,
        unlessArg: /^(-v$|--cache(=|$)|--logs-(max|dir))/,
        unlessSet: ['npm_config_cache', 'NPM_CONFIG_CACHE'],
        writes: ['~/.npm/_logs'],
      },
      {
        program: /^npm$/,
        args: [/^(ci|i|install|add|update)$/],
        unlessArg: /^--cache(=|$)/,
        unlessSet: ['npm_config_cache', 'NPM_CONFIG_CACHE'],
        writes: ['~/.npm/_cacache'],
      },
    ],
    remedy: automatic([remove('**/.npm/_cacache', '**/.npm/_logs')]),
  },
  'node-cache': {
    title: "Node's compile caches and Yarn's temporary folders",
    reason: 'they contain compiled code and temporary names',
    paths: ['tmp/node-compile-cache', 'tmp/v8-compile-cache*', 'tmp/yarn--*'],
    except: ['tmp/v8-compile-cache*/**/*.MAP'],
    varies: 'always',
    leftovers: [
      {
        set: 1,
        kind: 'cache',
        holdsCode: true,
        paths: ['tmp/node-compile-cache/**', 'tmp/v8-compile-cache{,-#}/**'],
      },
    ],
  },
  'yarn-cache': {
    title: "Yarn's and node-gyp's downloads",
    reason: 'they change when the dependencies change',
    paths: ['**/.cache/yarn', '**/.cache/node-gyp'],
    varies: 'with-inputs',
    // Yarn 1 changes its umask while other files are written, so a few of them get another mode in some builds.
    flaky: ['**/.cache/yarn/v#'],
    remedy: automatic([remove('**/.cache/yarn', '**/.cache/node-gyp')], {
      note: "Do not remove Yarn's cache if the project uses Plug'n'Play, which runs the packages from it.",
      unlessImageHas: ['**/.pnp.{js,cjs}'],
    }),
  },
  'yarn-metadata': {
    title: "Yarn's registry metadata and telemetry",
    reason: 'they change with the registry and the date',
    paths: ['**/.yarn/berry/metadata', '**/.yarn/berry/telemetry.json'],
    varies: 'sometimes',
    // Not `berry/cache`, from which Plug'n'Play runs the packages.
    leftovers: [
      { set: 1, kind: 'index', paths: ['~/.yarn/berry/metadata/**'] },
      { set: 1, kind: 'state', paths: ['~/.yarn/berry/telemetry.json'] },
    ],
  },
  'pnpm-state': {
    title: "pnpm's state files",
    reason: 'they record the time of the install',
    paths: ['**/node_modules/.modules.yaml', '**/node_modules/.pnpm-workspace-state*.json'],
    // pnpm's own package brings these files with it.
    except: ['**/{pnpm,pnpm/*,@pnpm/*}/dist/node_modules'],
    varies: 'always',
    leftBy: [{ ...PNPM_INSTALLS, unlessArg: /^(-g|--global)$/, writes: ['node_modules/.modules.yaml'] }],
    remedy: automatic(
      [
        { kind: 'env', name: 'pnpm_config_verify_deps_before_run', value: 'false' },
        remove('**/node_modules/.modules.yaml', '**/node_modules/.pnpm-workspace-state*.json'),
      ],
      { note: 'The variable sets verifyDepsBeforeRun. Without it, pnpm 11 installs again at `pnpm start`.' },
    ),
  },
  'pnpm-store': {
    title: "the index of pnpm's store",
    reason: 'it records when each file was checked, even with SOURCE_DATE_EPOCH',
    paths: ['**/{pnpm/store,.pnpm-store}/v#/{index,index.db,files/*/*-index.json}'],
    alsoExplains: ['**/{pnpm/store,.pnpm-store}/v#/{files,index.db-*}'],
    varies: 'always',
    leftovers: [
      {
        set: 1,
        kind: 'index',
        paths: PNPM_STORES.flatMap((store) => [
          `${store}/v#/index/**`,
          `${store}/v#/{index.db{,-shm,-wal},files/*/*-index.json}`,
        ]),
      },
    ],
    leftBy: [
      {
        ...PNPM_INSTALLS,
        unlessArg: /^--store-dir/,
        unlessSet: ['PNPM_HOME', 'XDG_DATA_HOME', 'npm_config_store_dir', 'pnpm_config_store_dir'],
        writes: ['~/.local/share/pnpm/store/v10/index'],
      },
    ],
    // Not the whole store: packages run from its folder `links`.
    remedy: automatic([
      remove('**/{pnpm/store,.pnpm-store}/v*/index*', '**/{pnpm/store,.pnpm-store}/v*/files'),
    ]),
  },
  'pnpm-cache': {
    title: "pnpm's metadata cache and update check",
    reason: 'they contain download times',
    paths: [
      '**/.cache/pnpm/{metadata*,v#/metadata*,lockfile-verified.jsonl}',
      '**/.local/state/pnpm/pnpm-state.json',
    ],
    varies: 'always',
    // Not `.cache/pnpm/dlx`, where `pnpm dlx` installs programs.
    leftovers: [
      { set: 1, kind: 'index', paths: ['~/.cache/pnpm/{,v#/}metadata{,-*}/**'] },
      {
        set: 1,
        kind: 'state',
        paths: ['~/.cache/pnpm/lockfile-verified.jsonl', '~/.local/state/pnpm/pnpm-state.json'],
      },
    ],
    remedy: automatic([
      remove(
        '**/.cache/pnpm/metadata*',
        '**/.cache/pnpm/v*/metadata*',
        '**/.cache/pnpm/*.jsonl',
        '**/.local/state/pnpm',
      ),
    ]),
  },
  'next-keys': {
    title: 'keys that Next.js generates',
    reason: 'each build draws new ones for previews and server actions',
    paths: ['**/.next/prerender-manifest.{js,json}', '**/.next/server/server-reference-manifest.{js,json}'],
    alsoExplains: ['**/.next/server/middleware-manifest.json', '**/.next/cache/.{previewinfo,rscinfo}'],
    varies: 'always',
    secret: true,
    leftBy: [{ ...NEXT_BUILD, writes: ['.next/prerender-manifest.json'] }],
    remedy: manual(
      'No setting is known that fixes the preview keys. NEXT_SERVER_ACTIONS_ENCRYPTION_KEY fixes the other key.\nTo accept that these secret keys differ:',
      [example('# dsc compare --exclude FILE ...')],
    ),
  },
  'next-cache': {
    title: 'Next.js build cache and trace',
    reason: 'they contain times',
    paths: ['**/.next/cache/webpack', '**/.next/trace*'],
    alsoExplains: ['**/.next/cache'],
    varies: 'always',
    remedy: automatic([remove('**/.next/cache/webpack', '**/.next/trace*')]),
  },
  'next-build-id': {
    title: 'Next.js build ID',
    reason: 'it is random, and the pages and manifests contain it',
    paths: ['**/.next/BUILD_ID'],
    alsoExplains: [
      '**/.next/static/*/_*Manifest.{js,json}',
      '**/.next/server/{app,pages}/**/*.{html,rsc}',
      '**/.next/{,server/}*{build,pages,paths,routes}-manifest.{js,json}',
    ],
    varies: 'always',
    leftBy: [{ ...NEXT_BUILD, writes: ['.next/BUILD_ID'] }],
    remedy: manual(
      'Return a fixed ID from next.config.js. It has to change with each release, so use the commit:\n  generateBuildId: () => process.env.GIT_COMMIT',
    ),
  },
} satisfies Entries;
