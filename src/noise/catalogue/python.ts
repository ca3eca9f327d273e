// Python: bytecode, pip, uv, Poetry and conda.
import { automatic, remove, runAfter, SET_EPOCH, setArg } from '../remedy.js';
import type { Entries } from '../types.js';

const PIP = /^pip[\d.]*$/;
const UV_INSTALLS = { program: /^uv$/, args: [/^(sync|install|add)$/] };
const CONDA = /^(conda|mamba|micromamba)$/;
const CONDA_ROOTS = ['opt/{conda,miniconda3,miniforge3}', '~/{.conda,miniconda3,miniforge3,micromamba}'];

export const PYTHON = {
  'pyc-time': {
    certainty: 'proved',
    title: 'Source times in .pyc headers',
    reason: 'its header contains the time of its source',
    paths: ['**/*.pyc'],
    varies: 'by-content',
    leftBy: [
      {
        program: PIP,
        args: [/^install$/],
        unlessArg: /^--no-compile$/,
        unlessSet: ['SOURCE_DATE_EPOCH', 'PIP_NO_COMPILE'],
        writes: ['/usr/local/lib/python3*/site-packages/*/__pycache__/*.pyc'],
      },
      {
        program: /^compileall$/,
        unlessArg: /checked-hash$/,
        unlessSet: ['SOURCE_DATE_EPOCH'],
        writes: ['__pycache__/*.pyc'],
      },
    ],
    // The epoch makes compileall and pip write hashes in place of times. An import would still write times.
    remedy: automatic([SET_EPOCH, setArg('PYTHONDONTWRITEBYTECODE', '1')]),
  },
  'pip-cache': {
    title: 'pip and uv caches',
    reason: 'they contain download times and temporary names',
    paths: ['**/.cache/pip', '**/.cache/uv', 'tmp/pip-*'],
    except: ['**/.cache/uv/{CACHEDIR.TAG,.gitignore}', '**/.cache/pip/**/*.body'],
    varies: 'always',
    leftovers: [
      { set: 1, kind: 'cache', holdsCode: true, paths: ['~/.cache/pip/**'] },
      // Not the rest of uv's cache: uvx runs programs from it, and an environment can link into it.
      { set: 1, kind: 'index', paths: ['~/.cache/uv/{simple,flat-index,interpreter}-v#/**'] },
    ],
    leftBy: [
      {
        program: PIP,
        args: [/^(install|download|wheel)$/],
        unlessArg: /^--(no-cache(-dir)?$|cache-dir|no-index$)/,
        unlessSet: ['PIP_NO_CACHE_DIR', 'PIP_CACHE_DIR', 'PIP_NO_INDEX', 'XDG_CACHE_HOME'],
        writes: ['~/.cache/pip'],
      },
      {
        ...UV_INSTALLS,
        unlessArg: /^(-n$|--no-cache|--cache-dir)/,
        unlessSet: ['UV_NO_CACHE', 'UV_CACHE_DIR', 'XDG_CACHE_HOME'],
        writes: ['~/.cache/uv'],
      },
    ],
    remedy: automatic([
      { kind: 'arg', name: 'PIP_NO_CACHE_DIR', value: '1', ifPathHas: '/pip' },
      { kind: 'arg', name: 'UV_NO_CACHE', value: '1', ifPathHas: '.cache/uv' },
    ]),
  },
  'uv-metadata': {
    title: "uv's installer metadata",
    reason: 'it records the time of the install',
    paths: ['**/*.dist-info/uv_cache.json'],
    varies: 'always',
    remedy: automatic([setArg('UV_NO_INSTALLER_METADATA', '1')], {
      alsoChanges: ['**/*.dist-info/{INSTALLER,REQUESTED,RECORD,direct_url.json,uv_build.json}'],
    }),
  },
  'poetry-cache': {
    title: "Poetry's download cache",
    reason: 'it contains download times',
    paths: ['**/.cache/pypoetry/cache'],
    alsoExplains: ['**/.cache/pypoetry/artifacts'],
    varies: 'always',
    // Not `virtualenvs`, where Poetry installs the packages.
    leftovers: [
      { set: 1, kind: 'cache', holdsCode: true, paths: ['~/.cache/pypoetry/{cache,artifacts}/**'] },
    ],
    remedy: automatic([remove('**/.cache/pypoetry/cache', '**/.cache/pypoetry/artifacts')]),
  },
  'conda-history': {
    title: "conda's history",
    reason: 'it records the time of each install, even with SOURCE_DATE_EPOCH',
    paths: ['**/conda-meta/history'],
    varies: 'always',
    leftBy: [
      { program: CONDA, args: [/^(install|create|update)$/], writes: ['/opt/conda/conda-meta/history'] },
    ],
    remedy: automatic([runAfter('rm FILE && touch FILE')], {
      note: 'Keep an empty file, because conda knows an environment by it:',
    }),
  },
  'conda-cache': {
    title: "conda's indexes and downloads",
    reason: 'they contain download times',
    paths: ['**/{conda,.conda,miniconda3,miniforge3,micromamba}/pkgs/cache'],
    alsoExplains: ['**/{conda,.conda,miniconda3,miniforge3,micromamba}/pkgs'],
    varies: 'always',
    // Not the unpacked packages, since an environment can link to them.
    leftovers: [
      { set: 1, kind: 'index', paths: CONDA_ROOTS.map((root) => `${root}/pkgs/cache/**`) },
      {
        set: 1,
        kind: 'cache',
        holdsCode: true,
        paths: CONDA_ROOTS.map((root) => `${root}/pkgs/*.{conda,tar.bz2}`),
      },
    ],
    remedy: automatic([runAfter('conda clean --all --yes')], {
      fallback: automatic([runAfter('micromamba clean --all --yes')]),
    }),
  },
} satisfies Entries;
