import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import t from 'tap';
import { CAUSES } from '../../dist/lib/noise/causes.js';
import { noiseRuleFor, predictedCause } from '../../dist/lib/noise/match-rule.js';
import { ROOT } from '../support/dsc.js';
import { samplePaths } from '../support/path-patterns.js';

t.test('every file of the catalogue is in use, and no two use the same id', async (t) => {
  const folder = join(ROOT, 'dist/lib/noise/catalogue');
  const ids = [];
  for (const name of readdirSync(folder).filter((one) => one.endsWith('.js') && one !== 'index.js')) {
    const exports = await import(pathToFileURL(join(folder, name)));
    ids.push(...Object.keys(exports[name.replace('.js', '').toUpperCase()]));
  }
  t.same(ids.sort(), Object.keys(CAUSES).sort());
});

t.test('a file that does not vary by itself still gets a cause when it differs', async (t) => {
  for (const { id, alsoExplains = [] } of Object.values(CAUSES))
    t.same(
      alsoExplains.flatMap(samplePaths).filter((path) => noiseRuleFor(path)?.id !== id),
      [],
      id,
    );
});

t.test('only files that really vary are predicted', async (t) => {
  const stable = [
    'root/.npm/_cacache/content-v2/sha512/00/01/02',
    'root/.npm/_npx/0a/package.json',
    'usr/local/share/.cache/yarn/v6/npm-ms/node_modules/ms/index.js',
    'usr/local/lib/node_modules/pnpm/dist/node_modules/.modules.yaml',
    'root/.local/share/pnpm/store/v10/files/00/01',
    'var/cache/fontconfig/CACHEDIR.TAG',
    'var/lib/dpkg/status',
    'usr/lib/python3/a.pyc',
  ];
  for (const path of stable) t.equal(predictedCause(path), undefined, path);
  t.match(predictedCause('app/node_modules/.modules.yaml'), { cause: { id: 'pnpm-state' }, sure: true });
  t.match(predictedCause('var/lib/apt/lists/a'), { sure: false });
  t.match(predictedCause('var/lib/rpm/rpmdb.sqlite'), { sure: true });
  t.equal(predictedCause('var/lib/rpm/rpmdb.sqlite', { epochSet: true }), undefined);
  t.match(predictedCause('var/lib/rpm/Packages', { epochSet: true }), {
    cause: { id: 'rpm-database' },
    sure: true,
  });
});
