// PHP: Composer.
import { automatic, runBefore } from '../remedy.js';
import type { Entries } from '../types.js';

export const AUTOLOADER_SUFFIX = /(?<=Composer(?:Autoloader|Static)Init|composerRequire)[\da-f]{32}/g;

export const PHP = {
  'composer-suffix': {
    certainty: 'proved',
    title: "The random suffix of Composer's autoloader",
    varies: 'always',
    recognize: ({ name, bytes }) => {
      if (!/(^|\/)autoload\.php$/.test(name) || /\/vendor\/.*\/vendor\//.test(name)) return undefined;
      const text = bytes.toString('latin1');
      // Versions that throw this exception take the suffix from composer.lock.
      const random = text.search(AUTOLOADER_SUFFIX) >= 0 && !text.includes('new RuntimeException(');
      return random ? 'an autoloader with a random suffix' : undefined;
    },
    remedy: automatic([runBefore('composer config autoloader-suffix App')], {
      alsoChanges: ['**/composer.json'],
    }),
  },
  'composer-cache': {
    title: "Composer's cache",
    reason: 'it changes when the registry changes',
    paths: ['**/.cache/composer', '**/.composer/cache', 'tmp/cache/repo/https---*'],
    except: ['**/.htaccess'],
    varies: 'sometimes',
    leftovers: [
      {
        set: 1,
        kind: 'cache',
        holdsCode: true,
        paths: ['~/{.cache/composer,.composer/cache}/{files,repo,vcs}/**'],
      },
      // The official image has its cache in /tmp/cache. Only this name is surely Composer's.
      { set: 1, kind: 'index', paths: ['tmp/cache/repo/https---*/**'] },
    ],
  },
} satisfies Entries;
