// Node.js: npm, pnpm and Yarn.
import { remove } from '../remedy.js';
import type { Entries } from '../types.js';

export const NODE = {
  'npm-cache': {
    title: 'npm cache and logs',
    reason: 'they contain download times and dated names',
    fix: remove('~/.npm'),
    paths: ['**/.npm/_*'],
    varies: 'always',
  },
  'node-cache': {
    title: 'Node, Yarn and node-gyp caches',
    reason: 'they contain compiled code and temporary names',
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
  'pnpm-state': {
    title: "pnpm's state files",
    reason: 'they record the time of the install',
    fix: remove('node_modules/.modules.yaml node_modules/.pnpm-workspace-state*.json'),
    paths: ['**/node_modules/.modules.yaml', '**/node_modules/.pnpm-workspace-state*.json'],
    varies: 'always',
  },
} satisfies Entries;
