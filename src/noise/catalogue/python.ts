// Python: bytecode, pip and uv.
import { PYC_FIX } from '../remedy.js';
import type { Entries } from '../types.js';

export const PYTHON = {
  'pyc-time': {
    certainty: 'proved',
    title: 'Source times in .pyc headers',
    fix: PYC_FIX,
    reason: 'its header contains the time of its source',
    paths: ['**/*.pyc'],
    varies: 'by-content',
  },
  'pip-cache': {
    title: 'pip and uv caches',
    reason: 'they contain download times and temporary names',
    fix: 'ARG PIP_NO_CACHE_DIR=1\nARG UV_NO_CACHE=1',
    paths: ['**/.cache/pip', '**/.cache/uv', 'tmp/pip-*'],
    varies: 'always',
  },
  'uv-metadata': {
    title: "uv's installer metadata",
    reason: 'it records the time of the install',
    fix: 'ARG UV_NO_INSTALLER_METADATA=1',
    paths: ['**/*.dist-info/uv_cache.json'],
    varies: 'always',
  },
} satisfies Entries;
