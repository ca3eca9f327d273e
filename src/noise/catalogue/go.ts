// Go.
import { addFlag, automatic, remove } from '../remedy.js';
import type { Entries } from '../types.js';

const GO_BUILDS = { program: /^go$/, args: [/^(build|install|run|test|generate)$/] };

export const GO_TRIM_PATHS = automatic([addFlag('go build', '-trimpath -ldflags=-buildid=')]);

export const GO = {
  'go-vcs': {
    title: 'The state of the Git checkout in a Go program',
    remedy: automatic([addFlag('go build', '-buildvcs=false')]),
  },
  'go-cache': {
    title: "Go's build cache",
    reason: 'it records the time of each entry',
    paths: ['**/.cache/go-build'],
    except: ['**/.cache/go-build/{README,*/*-d}'],
    varies: 'always',
    leftovers: [{ set: 1, kind: 'cache', holdsCode: true, paths: ['~/.cache/go-build/**'] }],
    leftBy: [{ ...GO_BUILDS, unlessSet: ['GOCACHE', 'XDG_CACHE_HOME'], writes: ['~/.cache/go-build'] }],
  },
  'go-telemetry': {
    title: "Go's telemetry counters",
    reason: 'they contain dates and a random weekday',
    paths: ['**/.config/go/telemetry/local'],
    varies: 'always',
    // Not the file `mode` beside it, which is the user's setting.
    leftovers: [{ set: 1, kind: 'state', paths: ['~/.config/go/telemetry/local/**'] }],
  },
  'go-sumdb': {
    title: "Go's copy of the checksum database",
    reason: 'the database grows all the time',
    paths: ['**/pkg/sumdb/*/latest', '**/pkg/mod/cache/download/sumdb'],
    varies: 'sometimes',
    // Nothing else in pkg/mod, which contains the sources of the dependencies.
    leftovers: [
      {
        set: 1,
        kind: 'index',
        paths: ['go', '~/go'].flatMap((root) => [
          `${root}/pkg/sumdb/*/latest`,
          `${root}/pkg/mod/cache/download/sumdb/**`,
        ]),
      },
    ],
    remedy: automatic([remove('**/pkg/sumdb', '**/pkg/mod/cache/download/sumdb')]),
  },
} satisfies Entries;
