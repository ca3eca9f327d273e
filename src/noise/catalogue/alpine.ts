// Alpine and Wolfi: apk.
import { automatic, example, manual, SET_EPOCH } from '../remedy.js';
import type { Entries } from '../types.js';

export const ALPINE = {
  'apk-log': {
    title: 'apk log',
    reason: 'it records the time of each install',
    paths: ['var/log/apk.log'],
    varies: 'always',
    leftovers: [{ set: 1, kind: 'log', paths: ['var/log/apk.log'] }],
  },
  'apk-cache': {
    title: 'apk indexes and downloads',
    reason: 'they change when the mirror changes',
    paths: ['var/cache/apk/*'],
    varies: 'sometimes',
    leftovers: [
      { set: 1, kind: 'index', paths: ['var/cache/apk/APKINDEX*'] },
      { set: 1, kind: 'cache', holdsCode: true, paths: ['var/cache/apk/*.apk'] },
    ],
    leftBy: [
      {
        program: /^apk$/,
        args: [/^(add|update|upgrade)$/],
        unlessArg: /^--no-cache$/,
        writes: ['/var/cache/apk/*'],
      },
    ],
  },
  'apk-scripts': {
    title: "apk's archive of install scripts",
    reason: 'its entries can have the time of the install',
    paths: ['lib/apk/db/scripts.tar*', 'usr/lib/apk/db/scripts.tar*'],
    varies: 'with-inputs',
    remedy: automatic([SET_EPOCH]),
  },
  'apk-database': {
    title: 'apk database',
    reason: 'a virtual package gets the time as its version',
    paths: ['etc/apk/world', 'lib/apk/db/installed', 'usr/lib/apk/db/installed'],
    varies: 'with-inputs',
    remedy: manual(
      'A fixed version does not help, because apk also hashes its process ID. Add the packages that you keep\nwithout --virtual, and delete a virtual package in the step that adds it:',
      [example('RUN apk add --no-cache --virtual .deps ... && apk del .deps')],
    ),
  },
} satisfies Entries;
