// Git checkouts.
import type { Entries } from '../types.js';

export const GIT = {
  'git-metadata': {
    title: 'git metadata',
    reason: 'each clone has its own index, logs and packs',
    fix: '# List .git in .dockerignore, or after a clone:\nRUN ... && find . -name .git -prune -exec rm -rf {} +',
    paths: ['**/.git/*'],
    varies: 'sometimes',
  },
} satisfies Entries;
