// Alpine and Wolfi: apk.
import { EPOCH_FIX, remove } from '../remedy.js';
import type { Entries } from '../types.js';

export const ALPINE = {
  'apk-log': {
    title: 'apk log',
    reason: 'it records the time of each install',
    fix: remove('/var/log/apk.log'),
    paths: ['var/log/apk.log'],
    varies: 'always',
  },
  'apk-cache': {
    title: 'apk indexes',
    reason: 'they follow the state of the mirror',
    fix: remove('/var/cache/apk/*'),
    paths: ['var/cache/apk/*'],
    varies: 'sometimes',
  },
  'apk-scripts': {
    title: "apk's archive of install scripts",
    reason: 'its entries carry the time of the install',
    fix: EPOCH_FIX,
    paths: ['lib/apk/db/scripts.tar*', 'usr/lib/apk/db/scripts.tar*'],
    varies: 'sometimes',
  },
  'apk-database': {
    title: 'apk database',
    reason: 'a virtual package gets the time as its version',
    fix: 'RUN apk add --no-cache --virtual .deps=0 ...',
    paths: ['etc/apk/world', 'lib/apk/db/installed', 'usr/lib/apk/db/installed'],
    varies: 'sometimes',
  },
} satisfies Entries;
