// Go.
import { remove } from '../remedy.js';
import type { Entries } from '../types.js';

export const GO = {
  'go-cache': {
    title: "Go's build cache",
    reason: 'it records the time of each entry',
    fix: remove('~/.cache/go-build'),
    paths: ['**/.cache/go-build'],
    varies: 'always',
  },
} satisfies Entries;
