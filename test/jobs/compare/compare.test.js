import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import t from 'tap';
import { compare } from '../../../dist/lib/jobs/compare/index.js';
import { causesOf, compareImages } from '../../support/compare.js';
import { testdata } from '../../support/dsc.js';
import { archive, imageFile } from '../../support/images.js';
import { EARLY, gzip, LATE, tar } from '../../support/nested.js';

const LEVELS = ['exact', 'layers', 'content', 'runtime', 'rootfs'];
const REFERENCE = testdata('builds/docker26-buildkit-1.tar');

const assertAgreement = (t, result, name) => {
  t.equal(
    result.differences.length === 0,
    result.holds,
    `${name}: differences if and only if ${result.level} fails`,
  );
  t.notOk(
    result.differences.some(({ detail }) => /digests differ/.test(detail)),
    'and each is a real one',
  );
  t.ok(result.differences.every(({ path, field, cause, fix }) => (path ?? field) && cause && fix));
};

t.test('the corpus, at every level', async (t) => {
  const cases = JSON.parse(readFileSync(testdata('cases.json'))).filter(({ args }) => args[0] === 'compare');
  for (const { args, match } of cases) {
    for (const level of LEVELS) {
      const result = await compare(testdata(args[1]), testdata(args[2]), { level });
      t.equal(result.match, match, args[2]);
      assertAgreement(t, result, args[2]);
    }
  }
});

t.test('a change is placed, with both values', async (t) => {
  const changed = async (name) => (await compare(REFERENCE, testdata(`changes/${name}.tar`))).differences;
  t.match(await changed('capability'), [
    {
      path: 'data/ping',
      layer: { a: 4, b: 4 },
      step: /^RUN /,
      aspects: [{ name: 'xattr security.capability', a: 'cap_setuid=ep' }],
    },
  ]);
  t.match(await changed('setuid-bit'), [
    { cause: 'unexplained', aspects: [{ name: 'mode', a: '4755', b: '0755' }] },
  ]);
  t.match(await changed('env'), [{ field: 'config.Env.MODE', a: '"prod"', b: '"test"' }]);
  t.match(await changed('deleted-later'), [{ path: 'data/token', later: 'deleted' }]);
  t.match(await changed('file-renamed'), [
    { change: 'added', detail: /same content at \/app\/start.sh/ },
    { change: 'removed' },
  ]);
  t.match(await changed('layers-reordered'), [{ field: 'layers', cause: 'layer-split' }]);
});

t.test('lower layers', async (t) => {
  const overwritten = await compareImages(t, [{ f: '1' }, { f: 'end' }], [{ f: '2' }, { f: 'end' }]);
  t.match(overwritten, {
    match: 'runtime',
    differences: { length: 1, 0: { path: 'f', later: 'overwritten', layer: { a: 1 } } },
  });
  const cleared = await compareImages(
    t,
    [{ 'd/e/f': '1', k: '' }, { '.wh.d': '' }],
    [{ 'd/e/f': '2', k: '' }, { '.wh.d': '' }],
  );
  t.match(cleared.differences, { length: 1, 0: { path: 'd/e/f', later: 'deleted' } });
  const both = await compareImages(t, [{ f: '1' }, { f: '3' }], [{ f: '2' }, { f: '4' }]);
  t.same(
    both.differences.map(({ layer, later }) => [layer.a, later]),
    [
      [2, undefined],
      [1, 'overwritten'],
    ],
  );
  const runtime = await compareImages(t, [{ f: '1' }, { f: '3' }], [{ f: '2' }, { f: '4' }], {
    level: 'runtime',
  });
  t.equal(runtime.differences.length, 1);
});

t.test('an inserted layer does not shift the rest', async (t) => {
  const layers = [{ a: '1' }, { b: '1', c: '1' }, { d: '1' }];
  const result = await compareImages(t, layers, [layers[0], { extra: '1' }, { b: '1', c: '2' }, layers[2]]);
  t.same(
    result.images[0].layers.map(({ a, b, state }) => [a?.number, b?.number, state]),
    [
      [1, 1, 'identical'],
      [undefined, 2, 'unpaired'],
      [2, 3, 'different'],
      [3, 4, 'identical'],
    ],
  );
  t.same(
    result.differences.map(({ path, layer }) => [path, layer]),
    [
      ['extra', { b: 2 }],
      ['c', { a: 2, b: 3 }],
    ],
  );
});

t.test('any two stacks have differences exactly where the level fails', async (t) => {
  const entry = fc.oneof(
    fc.record({
      name: fc.constantFrom('f', 'd/f', 'd/e/f', 'd/e'),
      content: fc.constantFrom('', 'x'),
      mode: fc.constantFrom(0o644, 0o600),
    }),
    fc.record({ name: fc.constantFrom('d/', 'd/e/', 'g/'), mode: fc.constantFrom(0o755, 0o700) }),
    fc.record({ name: fc.constantFrom('.wh.f', '.wh.d', 'd/.wh.e', 'd/.wh..wh..opq', '.wh.g') }),
  );
  const layers = fc.array(fc.array(entry, { maxLength: 2 }), { maxLength: 3 });
  const ending = fc.constantFrom([], [{ '.wh.f': '', '.wh.d': '', '.wh.g': '' }]);
  const faults = [];
  let compared = 0;
  for (const [a, b, end, level] of fc.sample(
    fc.tuple(layers, layers, ending, fc.constantFrom(...LEVELS, 'content')),
    { seed: 3, numRuns: 600 },
  )) {
    const result = await compareImages(t, [...a, ...end], [...b, ...end], { level }).catch((error) => {
      if (error.code !== 'damaged') throw error;
    });
    if (!result) continue;
    compared++;
    if (result.holds !== (result.differences.length === 0)) faults.push({ a, b, level });
  }
  t.same(faults, []);
  t.ok(compared > 400);
});

t.test('causes', async (t) => {
  const side = (time, mode, word) => [
    [
      { name: 'var/log/dpkg.log', content: word },
      { name: `root/.npm/_logs/${word}.log`, content: 'x' },
      { name: 'etc/machine-id', content: word, uid: mode },
      { name: 'page.gz', content: gzip('x', time), mode },
      { name: 'owned.gz', content: gzip('x', time), uid: mode },
      { name: 'plain', mode },
      { name: "it's text", content: word === 'a' ? 'x\n' : 'x\r\n' },
    ],
  ];
  const result = await compareImages(t, side(EARLY, 0o644, 'a'), side(LATE, 0o664, 'b'));
  t.same(causesOf(result), {
    'etc/machine-id': 'unexplained',
    'owned.gz': 'unexplained',
    'page.gz': 'umask',
    plain: 'umask',
    "it's text": 'line-ends',
    'var/log/dpkg.log': 'apt-logs',
    'root/.npm/_logs/a.log': 'npm-cache',
    'root/.npm/_logs/b.log': 'npm-cache',
  });
  t.same(
    result.causes.map(({ certainty }) => certainty),
    ['unexplained', 'proved', 'proved', 'likely', 'likely'],
  );
  const fixOf = (name) => result.differences.find(({ path }) => path === name).fix;
  t.match(fixOf('page.gz'), /chmod -R.*gzip -n/s, 'each reason has its fix');
  t.match(fixOf("it's text"), `'/it'\\''s text'`);
  t.equal(result.match, 'none', 'no explanation changes the verdict');
});

t.test('a file goes with the noisy one that it follows from', async (t) => {
  const side = (word) => [
    [
      { name: 'etc/ssl/certs/ssl-cert-snakeoil.pem', content: word },
      { name: `etc/ssl/certs/${word}.0`, type: 'symlink', linkname: 'ssl-cert-snakeoil.pem' },
      ...['x.dist-info/uv_cache.json', 'x.dist-info/RECORD', 'y.dist-info/RECORD'].map((name) => ({
        name,
        content: word,
      })),
    ],
  ];
  t.has(causesOf(await compareImages(t, side('a'), side('b'))), {
    'etc/ssl/certs/a.0': 'snakeoil-key',
    'x.dist-info/RECORD': 'uv-metadata',
    'y.dist-info/RECORD': 'unexplained',
  });
});

t.test('the config', async (t) => {
  const side = (config) => ({ config: { config } });
  const causes = async (a, b, options) => causesOf(await compareImages(t, side(a), side(b), options));
  t.same(await causes({ Env: ['A=1', 'B=2'] }, { Env: ['B=2', 'A=1'] }), { 'config.Env': 'env-order' });
  t.same(await causes({ Env: ['A=1', 'A=2'] }, { Env: ['A=2', 'A=1'] }), { 'config.Env.A': 'unexplained' });
  t.same(await causes({}, { Env: ['__proto__=1'], Labels: { a: '' } }), {
    'config.Env.__proto__': 'unexplained',
    'config.Labels.a': 'unexplained',
  });
  const dated = ['2024-01-01T10:00:00Z', '2024-01-02T11:00:00Z'].map((built) => ({ Labels: { built } }));
  t.same(await causes(...dated), { 'config.Labels.built': 'config-date' });
  t.same(await causes(...dated, { excludeLabel: ['built'] }), {});
  t.same(await causes(...dated, { excludeLabel: ['built'], level: 'exact' }), {
    'config.Labels.built': 'config-date',
  });
  const [a, b] = ['one', 'two'].map((secret) => ({
    layers: [{ f: '' }],
    steps: [`|1 TOKEN=${secret} /bin/sh -c make`],
  }));
  t.notMatch(JSON.stringify(await compareImages(t, a, b, { level: 'exact' })), /TOKEN/);
});

t.test('the levels above content', async (t) => {
  const files = { a: '1', b: '2' };
  const first = await tar(files, EARLY);
  const causes = async (layers, options) =>
    causesOf(await compareImages(t, [first], layers, { level: 'layers', ...options }));
  t.same(await causes([await tar(files, LATE)]), { a: 'file-times', b: 'file-times' });
  t.same(await causes([await tar({ b: '2', a: '1' }, EARLY)]), { layers: 'entry-order' });
  t.same(await causes([await tar({ './a': '1', b: '2' }, EARLY)]), { a: 'tar-format' });
  t.same(await causes([Buffer.concat([first, Buffer.alloc(512)])]), { layers: 'tar-format' });
  t.same(await causes([first, await archive([])]), { layers: 'idle-entries' });
  t.same(await causes([await tar({ ...files, 'proc/': '' }, EARLY)]), { proc: 'idle-entries' });
  t.same(await causes([await tar({ ...files, b: '3' }, EARLY)], { exclude: ['b'] }), { b: 'unexplained' });

  const next = async (name) =>
    (await compare(testdata(`builds/${name}-1.tar`), testdata(`builds/${name}-2.tar`))).next;
  t.match(await next('buildah-oci'), {
    level: 'layers',
    causes: [{ cause: 'file-times' }],
    fix: /^# buildah .*--timestamp/,
  });
  t.match(await next('docker26-buildkit'), {
    level: 'layers',
    fix: /SOURCE_DATE_EPOCH.*rewrite-timestamp=true/,
  });
  t.match(await next('copy-only'), { level: 'exact', causes: [{ cause: 'build-time' }] });
  t.equal(await next('buildkit-epoch'), undefined);
});

t.test('images pair by platform, and then by name', async (t) => {
  const image = (architecture, content, name) => ({
    layers: [{ f: content }],
    config: { architecture },
    name,
  });
  const file = (...images) => imageFile(t, ...images);
  const two = await file(image('amd64', '1'), image('arm64', '2'));
  t.equal((await compare(two, await file(image('arm64', '2'), image('amd64', '1')))).match, 'exact');
  const one = await file(image('arm64', '2'));
  t.match(await compare(two, one, { level: 'rootfs' }), {
    match: 'none',
    differences: [{ field: 'platform', a: 'linux/amd64', cause: 'missing-image' }],
  });
  t.equal((await compare(two, one, { platform: 'linux/arm64' })).match, 'exact');
  t.match(await compare(one, await file(image('amd64', '2'))), {
    match: 'rootfs',
    differences: [{ field: 'architecture' }],
  });
  const named = (x, y) => file(image('amd64', x, 'x'), image('amd64', y, 'y'));
  t.equal((await compare(await named('1', '2'), await named('2', '1'))).match, 'none');
});

t.test('files deep in a large compressed layer are read again', async (t) => {
  const side = (time) => ({
    layers: [
      {
        'a.gz': gzip('a', time),
        one: Buffer.alloc(600_000),
        two: Buffer.alloc(1_600_000),
        'b.gz': gzip('b', time),
      },
    ],
    compress: (bytes) => gzip(bytes, 0),
  });
  t.same(causesOf(await compareImages(t, side(EARLY), side(LATE))), {
    'a.gz': 'gzip-header',
    'b.gz': 'gzip-header',
  });
});

t.test('past the budget, files stay unexplained and a warning says why', async (t) => {
  const side = (time) => [
    { 'small.gz': gzip('x', time), 'large.gz': gzip('x'.repeat(999), time, { level: 0 }) },
  ];
  const result = await compareImages(t, side(EARLY), side(LATE), { limits: { 'content-budget': 500 } });
  t.same(causesOf(result), { 'large.gz': 'unexplained', 'small.gz': 'gzip-header' });
  t.match(result.warnings, [/1 differing file could not be explained.*--limit content-budget=/]);
});
