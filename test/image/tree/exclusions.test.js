import t from 'tap';
import { strictestMatch } from '../../../dist/lib/image/tree/digests.js';
import { file } from '../../support/raw-tar.js';
import { pathsOf, readLayers } from '../../support/read.js';

const LAYER = ['a.log', 'var/b.log', 'var/log/c.log', 'var/log/d/e'].map((name) => file(name));
const ALL = ['a.log', 'var', 'var/b.log', 'var/log', 'var/log/c.log', 'var/log/d', 'var/log/d/e'];

const GONE = {
  '*.log': ['a.log'],
  '**/*.log': ['a.log', 'var/b.log', 'var/log/c.log'],
  '/var/log/': ['var/log', 'var/log/c.log', 'var/log/d', 'var/log/d/e'],
  'var/log/**': ['var/log/c.log', 'var/log/d', 'var/log/d/e'],
  'var/**/**/[d-e]': ['var/log/d', 'var/log/d/e'],
  'var/?.log': ['var/b.log'],
};

for (const [pattern, gone] of Object.entries(GONE)) {
  t.test(pattern, async (t) =>
    t.strictSame(
      pathsOf(await readLayers(t, [LAYER], { exclude: [pattern] })),
      ALL.filter((path) => !gone.includes(path)),
    ),
  );
}

t.test('what is left out cannot differ, in any layer', async (t) => {
  const options = { exclude: ['log'], excludeLabel: ['rev'] };
  const a = await readLayers(t, [[file('a'), file('log', '1')], [file('log', '2')]], {
    ...options,
    config: { config: { Labels: { rev: '1' } } },
  });
  const b = await readLayers(t, [[file('a')]], options);
  t.equal(strictestMatch(a.digests, b.digests), 'content');
});

t.test('the lists are hashed in, however they are spelled', async (t) => {
  const digests = async (options) => (await readLayers(t, [LAYER], options)).digests;
  const moved = (a, b) => Object.keys(a).filter((level) => a[level] !== b[level]);
  t.strictSame(moved(await digests({}), await digests({ exclude: ['none'] })), [
    'content',
    'runtime',
    'rootfs',
  ]);
  t.strictSame(moved(await digests({}), await digests({ excludeLabel: ['none'] })), [
    'layers',
    'content',
    'runtime',
  ]);
  t.strictSame(await digests({ exclude: ['b', '/a/', 'b'] }), await digests({ exclude: ['./a', 'b'] }));
});

t.test('a pattern that is of no use is named', async (t) => {
  t.match((await readLayers(t, [LAYER], { exclude: ['c.log'] })).warnings, [/matches nothing.*\*\*\/c\.log/]);
  await t.rejects(readLayers(t, [LAYER], { exclude: ['/'] }), { code: 'usage' });
  await t.rejects(readLayers(t, [LAYER], { exclude: ['['] }), { code: 'usage' });
});
