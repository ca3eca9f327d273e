// Git checkouts.
import { manual, remove } from '../remedy.js';
import type { Entries } from '../types.js';

export const GIT = {
  'git-metadata': {
    title: 'git metadata',
    reason: 'each clone has its own index, logs and packs',
    paths: ['**/.git/{index,logs}'],
    alsoExplains: ['**/.git/*'],
    varies: 'always',
    leftBy: [{ program: /^git$/, args: [/^clone$/], writes: ['*/.git/index'] }],
    remedy: manual('If nothing runs git there later, list .git in .dockerignore. Or, after a clone:', [
      remove('**/.git'),
    ]),
  },
} satisfies Entries;
