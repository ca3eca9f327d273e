import { hash } from 'node:crypto';
import t from 'tap';
import { causesOf, compareImages } from '../../support/compare.js';
import { EARLY, LATE, pyc, zip } from '../../support/nested.js';

const compareTurns = (t, build, options) => compareImages(t, [build(0)], [build(1)], options);
const byPath = ({ differences }) => Object.fromEntries(differences.map((one) => [one.path, one]));
const bundle = (turn) => `console.log("built 2024-05-0${turn + 1}T10:00:0${turn}Z");\n`;
const hashOf = (content, length = 8) => hash('sha256', content).slice(0, length);

t.test('a bundle that is named by its hash is one difference, and what names it follows', async (t) => {
  const nameOf = (turn) => `main.${hashOf(bundle(turn))}.js`;
  const result = await compareTurns(t, (turn) => ({
    [`dist/${nameOf(turn)}`]: `${bundle(turn)}//# sourceMappingURL=${nameOf(turn)}.map\n`,
    'dist/index.html': `<script src="/${nameOf(turn)}"></script>\n`,
  }));
  t.equal(result.differences.length, 2);
  t.match(byPath(result), {
    [`dist/${nameOf(0)}`]: { change: 'changed', renamedTo: `dist/${nameOf(1)}`, cause: 'text-dates' },
    'dist/index.html': { cause: 'text-dates', follows: `dist/${nameOf(0)}` },
  });
});

t.test('names are paired as bundlers and linkers write them, and words are not', async (t) => {
  const pairs = [
    ['assets/index-B-xK3_a9.js', 'assets/index-CqRtuVwX.js', true],
    ['static/0123456789abcdef0123.css', 'static/fedcba9876543210fedc.css', true],
    ['usr/lib/debug/.build-id/ab/0123456789.debug', 'usr/lib/debug/.build-id/cd/9876543210.debug', true],
    ['assets/page-settings.js', 'assets/page-messages.js', false],
    ['a/main.0123abcd.js', 'a/other.4567abcd.js', false],
  ];
  for (const [a, b, paired] of pairs) {
    const { differences } = await compareImages(t, [{ [a]: 'x' }], [{ [b]: 'x' }]);
    t.same(
      differences.map(({ cause }) => cause),
      paired ? ['hashed-name'] : ['unexplained', 'unexplained'],
      a,
    );
  }
});

t.test('a directory and a manifest follow the file that has their ID', async (t) => {
  const ids = ['k3Jx9_aB7cD2eF5gH8iJ1', 'Zy4-W6vU1tS0rQ3pO9nM2'];
  const result = await compareTurns(t, (turn) => ({
    'out/ID': ids[turn],
    [`out/static/${ids[turn]}/routes.js`]: 'same',
    'out/manifest.json': `{"files":["static/${ids[turn]}/routes.js"]}`,
  }));
  t.same(result.differences.map(({ follows }) => follows).sort(), ['out/ID', 'out/ID', undefined]);
});

t.test('checksum lists follow, also through each other', async (t) => {
  const build = (turn) => {
    const jar = Buffer.from(zip({ x: 'y' }, turn ? LATE : EARLY));
    const url = `{"hash": "sha256=${hashOf(jar, 64)}"}`;
    return {
      'lib.jar': jar,
      'a-1.dist-info/direct_url.json': url,
      'a-1.dist-info/RECORD': `direct_url.json,sha256=${hash('sha256', url, 'base64url')},${url.length}\n`,
      MD5SUMS: `${hash('md5', jar)}  lib.jar\n`,
      'page.html': `<link integrity="sha384-${hash('sha384', jar, 'base64')}">\n`,
    };
  };
  const result = await compareTurns(t, build);
  t.same(new Set(Object.values(causesOf(result))), new Set(['zip-times']));
  t.match(byPath(result), {
    'a-1.dist-info/RECORD': { follows: 'a-1.dist-info/direct_url.json' },
    MD5SUMS: { follows: 'lib.jar', fix: byPath(result)['lib.jar'].fix },
  });
});

t.test('a list that also changes in another way is not explained by what it lists', async (t) => {
  const content = (turn) => 'word '.repeat(turn + 1);
  const list = (turn, rest) => `${hashOf(content(turn), 64)},${content(turn).length},${rest}\n`;
  const result = await compareTurns(t, (turn) => ({
    data: content(turn),
    follows: list(turn, 'same'),
    'other-word': list(turn, turn ? 'evil' : 'good'),
    'other-number': list(turn, turn + 1),
    'other-hash': `${hashOf(`nothing ${turn}`, 64)}\nof no file\n`,
  }));
  t.same(causesOf(result), {
    data: 'unexplained',
    follows: 'follows-file',
    'other-word': 'unexplained',
    'other-number': 'unexplained',
    'other-hash': 'unexplained',
  });
});

t.test('a compiled or compressed copy likely follows its original', async (t) => {
  const result = await compareTurns(t, (turn) => ({
    'app/a.py': turn ? 'one' : 'two',
    'app/__pycache__/a.cpython-311.pyc': pyc(turn ? 'one' : 'two', EARLY),
    'app/a.py.br': Buffer.from([0, turn]),
  }));
  t.same(
    result.differences.map(({ follows }) => follows),
    [undefined, 'app/a.py', 'app/a.py'],
  );
});

t.test("the builder's own differences have causes", async (t) => {
  const causes = async (a, b) => Object.values(causesOf(await compareImages(t, a, b)));
  const resolver = 'run/systemd/resolve/stub-resolv.conf';
  t.same(await causes([{ a: '' }], [{ a: '', [resolver]: '' }]), ['mount-stub']);
  t.same(await causes([{ a: '' }], [{ a: '', [resolver]: 'nameserver 1' }]), ['unexplained']);

  const on = (config) => ({ layers: [{ a: '' }], config: { architecture: 'arm64', ...config } });
  t.same(await causes(on({}), on({ variant: 'v8' })), ['platform-spelling']);
  t.same(await causes(on({}), on({ variant: 'v9' })), ['unexplained']);

  const workdir = (uid) => ({ layers: [[{ name: 'app/', uid }]], steps: ['WORKDIR /app'] });
  const chown = [{ name: 'app/', uid: 7 }];
  const docker = { layers: [[{ name: 'app/' }], chown], steps: ['WORKDIR /app', 'RUN chown 7 /app'] };
  t.same(await causes(docker, { layers: [chown], steps: ['RUN chown 7 /app'] }), ['workdir-layer']);
  t.same(await causes(workdir(0), workdir(7)), ['workdir-owner']);
});
