import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import t from 'tap';
import { audit } from '../../../dist/lib/jobs/audit/index.js';
import { OWN_RULES } from '../../../dist/lib/jobs/audit/rules.js';
import { CAUSES } from '../../../dist/lib/noise/causes.js';
import { PINNED } from '../../support/auditing.js';
import { dsc, ROOT, scratch, testdata } from '../../support/dsc.js';
import { archive, imageFile } from '../../support/images.js';
import { samplePaths } from '../../support/path-patterns.js';

process.env.TZ = 'UTC';
const NOW = Date.parse('2025-03-04T10:00:00Z') / 1000;
const OLD = NOW - 400 * 86400;
const DAY = Math.floor(NOW / 86400);
const stamp = (time, fraction = '.123') => new Date(time * 1000).toISOString().replace('.000', fraction);

/** An image whose steps are `[created_by, files, mtime]`, on a base with the files `base`. */
function imageOf(t, steps, { base, config = {}, epoch } = {}) {
  const created = epoch === undefined ? stamp(NOW) : stamp(epoch, '');
  const entries = (files, time) =>
    Object.entries(files).map(([name, content]) => ({ name, content, mtime: new Date(time * 1000) }));
  const inherited = base
    ? [
        { created_by: '/bin/sh -c #(nop) ADD file:abc in / ' },
        { created_by: 'CMD ["sh"]', empty_layer: true },
      ]
    : [];
  const history = [
    ...inherited.map((entry) => ({ ...entry, created: stamp(OLD) })),
    ...steps.map(([created_by, files]) => ({ created_by, created, empty_layer: !files })),
  ];
  const own = steps
    .filter(([, files]) => files)
    .map(([, files, time = epoch ?? NOW]) => entries(files, time));
  return imageFile(t, {
    layers: [...(base ? [entries(base, OLD)] : []), ...own],
    config: { created, history, ...config },
  });
}

const problems = ({ findings }) =>
  findings
    .filter(({ severity }) => severity !== 'info')
    .map(({ severity, rule, path, field }) => `${severity} ${rule} ${path ?? field}`);
const problemsIn = async (t, steps, more, options) =>
  problems(await audit({ image: await imageOf(t, steps, more) }, options));

function words(...values) {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, at) => bytes.writeUInt32LE(value, 4 * at));
  return bytes;
}

const ctime = (time) =>
  new Date(time * 1000).toUTCString().replace(/^(\w+), 0?(\d+) (\w+) (\d+) (\S+) GMT/, '$1 $3  $2 $5 UTC $4');
const tarAt = (time) => archive([{ name: 'a', mtime: new Date(time * 1000) }]);

/** By rule and name: the bytes of a file that was made at a time. */
const MAKERS = [
  ['pyc-time', 'a.pyc', (time) => words(0x0a0d0da7, 0, time, 5)],
  ['pyc-time', 'two.pyc', (time) => words(0x0a0df303, time, 0, 0)],
  [
    'gzip-header',
    'a.gz',
    (time) => Buffer.concat([gzipSync('a').subarray(0, 4), words(time), gzipSync('a').subarray(8)]),
  ],
  ['zip-times', 'a.jar', (time) => Buffer.from(zipSync({ a: [Buffer.from('a'), { mtime: time * 1000 }] }))],
  ['tar-times', 'a.tar', tarAt],
  ['tar-times', 'a.tgz', async (time) => gzipSync(await tarAt(time))],
  [
    'ar-times',
    'liba.a',
    (time) => `!<arch>\n${'a.o/'.padEnd(16)}${String(time).padEnd(32)}${'0'.padEnd(10)}\`\n`,
  ],
  ['text-dates', 'iso', (time) => `built ${stamp(time)}\n`],
  ['text-dates', 'zoned', (time) => stamp(time - 11 * 3600).replace('Z', '-11:00')],
  ['text-dates', 'date', ctime],
  ['text-dates', 'seconds', (time) => `{"at":${time}000}`],
  ['binary-time', 'stamp', (time) => words(time, 0)],
  ['shadow-day', 'etc/shadow', (time) => `app:!:${Math.floor(time / 86400)}:0:99999:7:::\n`],
];

t.test("a file is named if it holds the build's time, and not for another time", async (t) => {
  for (const [rule, name, make] of MAKERS) {
    const run = async (time, step = 'RUN make', more = {}) =>
      problemsIn(t, [[step, { [name]: await make(time) }]], more);
    const severity = rule === 'shadow-day' ? 'warning' : 'error';
    t.same(await run(NOW - 4), [`${severity} ${rule} ${name}`], name);
    t.same(await run(OLD), [], `${name}, old`);
    t.same(
      await run(NOW - 4, `RUN |1 SOURCE_DATE_EPOCH=${NOW - 4} /bin/sh -c make`),
      [],
      `${name}, at the epoch`,
    );
    t.same(await run(NOW, 'RUN make', { epoch: NOW }), [], `${name}, all at the epoch`);
  }
  const odd = {
    'hashed.pyc': words(0x0a0d0da7, 3, NOW, 5),
    'bad.jar': 'PK',
    'bad.tgz': gzipSync('x').subarray(0, 12),
    'bad.a': '!<arch>\n',
    id: `x${NOW}`,
  };
  t.same(await problemsIn(t, [['RUN make', odd]]), []);
});

t.test('what may be an input, or cannot be dated, is a warning', async (t) => {
  const [, , gzipAt] = MAKERS.find(([rule]) => rule === 'gzip-header');
  const steps = [
    ['COPY a /', { a: 'a' }, OLD],
    ['RUN gzip -k a', { 'a.gz': gzipAt(OLD) }, OLD],
  ];
  t.same(await problemsIn(t, steps), ['warning gzip-header a.gz'], 'the time of an old checkout');
  t.same(await problemsIn(t, [['RUN a', { 'a.gz': gzipAt(NOW) }], ['CMD ["a"]']], { epoch: 0 }), [
    'warning gzip-header a.gz',
  ]);
  t.same(await problemsIn(t, [['RUN a', { day: '2025-03-04\n' }]]), ['warning text-dates day']);

  const image = await imageOf(t, [['COPY a.gz / # buildkit', { 'a.gz': gzipAt(NOW) }]]);
  const withSource = async (Dockerfile) =>
    problems(await audit({ image, source: { context: scratch(t, { Dockerfile, 'a.gz': '' }) } }));
  t.same(problems(await audit({ image })), ['warning gzip-header a.gz']);
  t.same(await withSource('FROM scratch\nCOPY a.gz /\n'), [], 'the Dockerfile tells that it is an input');
  t.same(await withSource('FROM scratch AS b\nFROM scratch\nCOPY --from=b a.gz /\n'), [
    'error gzip-header a.gz',
  ]);
});

t.test('without the Dockerfile, a copied file that was made during the build is an error', async (t) => {
  const [, , jarAt] = MAKERS.find(([rule]) => rule === 'zip-times');
  const copied = (step, time, mtime) => problemsIn(t, [[step, { 'a.jar': jarAt(time) }, mtime]]);
  t.same(await copied('COPY /src/a.jar / # buildkit', NOW - 62, NOW - 60), ['error zip-times a.jar']);
  t.same(await copied(`/bin/sh -c #(nop) COPY file:${'a'.repeat(64)} in / `, NOW - 62, NOW - 60), [
    'error zip-times a.jar',
  ]);
  t.same(
    await copied('COPY /src/a.jar /', NOW - 7200, NOW - 60),
    ['warning zip-times a.jar'],
    'checked out later',
  );

  const program = Buffer.concat([Buffer.alloc(2 ** 21), Buffer.from(stamp(NOW - 90))]);
  t.same(await problemsIn(t, [['COPY /out/app /', { app: program }, NOW - 60]]), ['error binary-dates app']);
});

t.test('randomness is found by the content, the name or the step of a file', async (t) => {
  const hash = `$6$${'a'.repeat(16)}$${'b'.repeat(86)}`;
  const id = '3f2b8c1e-9d4a-4c7b-8e1f-0a1b2c3d4e5f';
  t.same(await problemsIn(t, [['RUN ./setup', { id }]]), ['error random-value id']);
  t.same(await problemsIn(t, [[`RUN echo ${id} > id`, { id }]]), []);
  const shadow = { 'etc/shadow': `app:${hash}:::::::\n` };
  t.same(await problemsIn(t, [['RUN echo app:a | chpasswd', shadow]]), ['error password-salt etc/shadow']);
  t.same(await problemsIn(t, [[`RUN usermod -p '${hash}' app`, shadow]]), []);
  t.same(
    await problemsIn(t, [
      ['WORKDIR /app'],
      ['RUN openssl rand -hex 8 > key', { 'app/key': 'a', 'app/b': 'b' }],
    ]),
    ['error random-value app/key'],
  );
  t.same(
    await problemsIn(t, [
      ['RUN a', { 'tmp/tmp.aB3dE5gH7j': '', 'log-20250304-095959': '', 'tmp/tmp.txt': '' }],
    ]),
    ['error temp-path tmp/tmp.aB3dE5gH7j', 'error text-dates log-20250304-095959'],
  );
  t.same(
    await problemsIn(t, [
      ['RUN cc', { a: '\x7fELF\0/tmp/tmp.aB3dE5gH7j\0', b: '\x7fELF\0/tmp/tmp.XXXXXXXXXX\0' }],
    ]),
    ['error debug-path a'],
  );
});

t.test(
  'a file from a builder stage names the step that made it, and a comment there covers it',
  async (t) => {
    const image = await imageOf(t, [['COPY /built / # buildkit', { built: stamp(NOW) }]]);
    const withComment = async (comment) => {
      const Dockerfile = `FROM scratch AS b\n${comment}\nRUN make\nFROM scratch\nCOPY --from=b /built /\n`;
      const { findings } = await audit({ image, source: { context: scratch(t, { Dockerfile }) } });
      return findings.filter(({ severity }) => severity === 'error');
    };
    t.match(await withComment(''), [{ rule: 'text-dates', line: 5, madeBy: { line: 3, path: '/built' } }]);
    t.same(await withComment('# dsc ignore=text-dates'), []);
  },
);

t.test('with ignoreNoise, only real differences count', async (t) => {
  const [, , gzipAt] = MAKERS.find(([rule]) => rule === 'gzip-header');
  const shadow = `app:$6$${'a'.repeat(16)}$${'b'.repeat(86)}:${DAY}:0:99999:7:::\n`;
  const files = { 'var/log/dpkg.log': 'a', 'a.gz': gzipAt(NOW), built: stamp(NOW), 'etc/shadow': shadow };
  const result = await audit({ image: await imageOf(t, [['RUN a', files]]) }, { ignoreNoise: true });
  t.same(problems(result), ['error password-salt etc/shadow', 'error text-dates built']);
  t.same([result.ignoreNoise, result.warnings], [true, []]);
});

t.test("each row of compare's table, in both directions", async (t) => {
  for (const { id, paths, varies } of Object.values(CAUSES).filter(
    (rule) => rule.paths && rule.varies !== 'by-content',
  )) {
    const path = samplePaths(paths[0])[0];
    const { findings } = await audit({ image: await imageOf(t, [['RUN install', { [path]: 'data' }]]) });
    const found = findings.filter(({ severity }) => severity !== 'info');
    if (varies === 'with-inputs') t.same(found, [], `${id} is what every install writes`);
    else
      t.match(
        found,
        [
          {
            rule: id,
            path,
            layer: 1,
            step: 'RUN install',
            ...(varies === 'always' && { severity: 'error' }),
          },
        ],
        id,
      );
    t.same(await problemsIn(t, [['RUN install', { [path]: '' }]]), [], `${id}, emptied`);
  }
  t.same(await problemsIn(t, [['RUN apk', { 'etc/apk/world': '.deps=20250304.095958\n' }]]), [
    'error apk-database etc/apk/world',
  ]);
  t.same(
    await problemsIn(t, [
      ['RUN |1 SOURCE_DATE_EPOCH=1 /bin/sh -c dnf', { 'var/lib/rpm/rpmdb.sqlite': 'db' }],
    ]),
    [],
  );
});

t.test("the base's files are kept apart, and fail nothing", async (t) => {
  const shadow = `root:*:${DAY}:0:::::\n`;
  const base = { 'var/log/dpkg.log': 'old', 'etc/shadow': shadow };
  const config = { config: { Labels: { 'build-date': stamp(OLD) } } };
  const image = await imageOf(t, [['RUN useradd', { 'etc/shadow': `${shadow}app:!::0:::::\n` }]], {
    base,
    config,
  });
  const result = await audit({ image }, { failOn: 'warning' });
  t.match(result, { holds: true, images: [{ layers: 2, baseLayers: 1 }] });
  t.same(
    result.inherited.map(({ path, field }) => path ?? field),
    ['var/log/dpkg.log', 'config.Labels.build-date'],
  );
  t.same(await problemsIn(t, [['RUN apt', { 'var/log/dpkg.log': 'new' }]], { base }), [
    'error apt-logs var/log/dpkg.log',
  ]);
});

t.test('the level, and exclusions, decide what counts', async (t) => {
  const steps = [
    ['RUN apt', { 'var/log/dpkg.log': 'a' }],
    ['RUN rm', { 'var/log/.wh.dpkg.log': '' }],
  ];
  const image = await imageOf(t, steps, { config: { container: 'c'.repeat(64) } });
  const rulesAt = async (options) =>
    [...new Set(problems(await audit({ image }, options)).map((text) => text.split(' ')[1]))].sort();
  t.same(await rulesAt({ level: 'runtime' }), []);
  t.same(await rulesAt({}), ['apt-logs']);
  t.same(await rulesAt({ exclude: ['var/log'] }), []);
  t.same(await rulesAt({ level: 'layers' }), ['apt-logs', 'file-times']);
  t.same(await rulesAt({ level: 'exact' }), ['apt-logs', 'build-time', 'file-times', 'host-fields']);
  t.match((await audit({ image })).findings[0].message, /A later step removes/);
});

t.test('dates in labels and variables', async (t) => {
  const inConfig = (config, options) =>
    problemsIn(t, [['RUN a', { a: 'a' }]], { config: { config } }, options);
  t.same(await inConfig({ Labels: { stamp: stamp(NOW - 60) } }), ['error config-date config.Labels.stamp']);
  t.same(await inConfig({ Env: ['BUILD_DATE=2025-03-04'] }), ['error config-date config.Env.BUILD_DATE']);
  t.same(await inConfig({ Labels: { 'org.label-schema.build-date': stamp(OLD) } }), [
    'warning config-date config.Labels.org.label-schema.build-date',
  ]);
  t.same(
    await inConfig({
      Labels: { version: '2024.01.15', eol: '2030-01-01', 'created-by': 'us', 'build-date': '' },
    }),
    [],
  );
  t.same(
    await inConfig({ Labels: { 'org.opencontainers.image.created': stamp(NOW) } }),
    [],
    'no level below exact covers this one',
  );
  t.same(await inConfig({ Labels: { built: stamp(NOW) }, Env: [`SOURCE_DATE_EPOCH=${NOW}`] }), []);
  t.same(await inConfig({ Labels: { stamp: stamp(NOW) } }, { excludeLabel: ['stamp'] }), []);
});

t.test('SOURCE_DATE_EPOCH is found, and only where there is one', async (t) => {
  const epochOf = async (image) => (await audit({ image })).images[0].sourceDateEpoch;
  for (const name of ['buildkit-epoch', 'buildah-timestamp']) {
    const result = await audit(
      { image: testdata(`builds/${name}-1.tar`) },
      { level: 'exact', failOn: 'info' },
    );
    t.same(
      [result.findings, result.images[0].sourceDateEpoch],
      [[], { value: 1700000000, used: true }],
      name,
    );
  }
  for (const name of ['docker26-buildkit', 'docker20-classic', 'buildah-oci', 'copy-only']) {
    t.equal(await epochOf(testdata(`builds/${name}-1.tar`)), undefined, name);
    t.same(problems(await audit({ image: testdata(`builds/${name}-1.tar`) })), [], name);
  }
  const rpmoci = await imageOf(t, [['Created by rpmoci', { 'var/lib/rpm/rpmdb.sqlite': 'db' }]]);
  t.same(await epochOf(rpmoci), { value: NOW, used: false });
  t.match(await dsc(['audit', rpmoci]), {
    code: 0,
    stdout: `can be rebuilt from its creation time, with SOURCE_DATE_EPOCH=${NOW}`,
  });
});

t.test(
  "with the Dockerfile, a file gets its instruction's line, and a comment there covers it",
  async (t) => {
    const steps = [
      ['RUN a', { 'var/log/dpkg.log': 'a' }],
      ['RUN b', { 'etc/machine-id': 'b' }],
      ['LABEL at=now'],
    ];
    const image = await imageOf(t, steps, {
      base: { b: 'b' },
      config: { config: { Labels: { at: stamp(NOW) } } },
    });
    const withText = (text) =>
      audit({ image, source: { context: scratch(t, { Dockerfile: `FROM ${PINNED}\n${text}` }) } });
    const linesOf = ({ findings }) =>
      findings.filter(({ severity }) => severity === 'error').map(({ rule, line }) => `${line} ${rule}`);
    t.same(linesOf(await withText('RUN a\n\nRUN b\nLABEL at=$NOW\n')), [
      '2 apt-logs',
      '4 machine-id',
      '5 config-date',
    ]);
    t.same(linesOf(await withText('RUN a\n# dsc ignore=machine-id\nRUN b\nLABEL at=$NOW\n')), [
      '2 apt-logs',
      '5 config-date',
    ]);
    t.match((await withText('RUN a\nCOPY Dockerfile /\n')).warnings, [/does not match/]);
  },
);

t.test('a pipe gives the same findings, and what is not read is said', async (t) => {
  const image = await imageOf(t, [['RUN a', { built: stamp(NOW) }]]);
  const piped = (await dsc(['audit', '-', '--json'], { input: readFileSync(image) })).json();
  t.same(piped.findings, (await audit({ image })).findings);
  t.same(problems(piped), ['error text-dates built']);
  t.match((await audit({ image }, { limits: { 'content-budget': 1 } })).warnings, [
    /1 file could not be searched/,
  ]);
});

t.test('docs/audit.md lists every rule that is not a cause of the catalogue', (t) => {
  const page = readFileSync(`${ROOT}/docs/audit.md`, 'utf8');
  t.same(
    Object.keys(OWN_RULES).filter((id) => !page.includes(` \`${id}\``)),
    [],
  );
  t.end();
});
