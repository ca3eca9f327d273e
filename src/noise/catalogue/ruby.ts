// Ruby: RubyGems and Bundler.
import { automatic, remove, SET_EPOCH } from '../remedy.js';
import type { Entries } from '../types.js';

const INDEXES = ['.gem/specs', '.cache/gem/specs', '.local/share/gem/specs', '.bundle/cache/compact_index'];
/** Those of the official image, of Debian, of a Ruby built from source, of Alpine, and of a user. */
const GEM_HOMES = [
  'usr/local/bundle{,/ruby/*}',
  '{var/lib,usr/local/lib/ruby,usr/lib/ruby}/gems/*',
  '~/{.gem,.local/share/gem}/ruby/*',
];

export const RUBY = {
  'gem-date': {
    certainty: 'proved',
    title: 'The day of the build in a gem',
    remedy: automatic([SET_EPOCH]),
  },
  'gem-index': {
    title: 'RubyGems and Bundler indexes',
    reason: 'they change when the registry changes',
    paths: INDEXES.map((index) => `**/${index}`),
    varies: 'sometimes',
    leftovers: [{ set: 1, kind: 'index', paths: INDEXES.map((index) => `~/${index}/**`) }],
  },
  'gem-build-logs': {
    title: 'build logs of native gems',
    reason: 'they contain temporary names',
    paths: ['**/extensions/*/*/*/gem_make.out'],
    alsoExplains: ['**/extensions/*/*/*/mkmf.log'],
    varies: 'always',
    leftovers: [
      {
        set: 1,
        kind: 'log',
        paths: GEM_HOMES.map((home) => `${home}/extensions/*/*/*/{gem_make.out,mkmf.log}`),
      },
    ],
    remedy: automatic([remove('**/extensions/*/*/*/gem_make.out', '**/extensions/*/*/*/mkmf.log')]),
  },
} satisfies Entries;
