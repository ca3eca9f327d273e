import t from 'tap';
import { compareText } from '../../../dist/lib/report/compare/text.js';
import { textStyle } from '../../../dist/lib/report/style.js';
import { causesOf, compareImages } from '../../support/compare.js';
import { rpmDatabase } from '../../support/nested.js';
import { rpmLayers } from '../../support/rpm.js';
import { needs } from '../../support/tools.js';

const owners = ({ differences }) =>
  Object.fromEntries(differences.map((one) => [one.path, one.package?.name ?? one.cause]));
const entries = (files) => Object.entries(files).map(([name, content]) => ({ name, content }));

function debian(version, other) {
  const status = (name, number) =>
    `Package: ${name}\nStatus: install ok installed\nArchitecture: amd64\nVersion: ${number}\nDescription: x\n Version: 9\n\n`;
  return [
    { name: 'lib', type: 'symlink', linkname: 'usr/lib' },
    ...entries({
      'var/lib/dpkg/status': status('libssl3', version) + status('bash', '5.2'),
      'var/lib/dpkg/info/libssl3:amd64.list': `/.\n/lib\n/lib/libssl.so.3\n/usr/share/ssl-${version}\n`,
      'var/lib/dpkg/info/libssl3:amd64.md5sums': version,
      'var/lib/dpkg/info/bash.list': '/usr/bin/bash\n',
      'usr/lib/libssl.so.3': version,
      [`usr/share/ssl-${version}`]: '',
      'usr/bin/bash': other,
    }),
  ];
}

t.test('dpkg', async (t) => {
  const result = await compareImages(t, [debian('3.0.11', 'a')], [debian('3.0.13', 'b')]);
  t.same(result.images[0].packages, [{ manager: 'dpkg', name: 'libssl3', a: '3.0.11', b: '3.0.13' }]);
  t.has(owners(result), { 'usr/lib/libssl.so.3': 'libssl3', 'var/lib/dpkg/status': 'package-drift' });
  t.equal(owners(result)['usr/bin/bash'], 'unexplained', 'a file of a package that did not move');
  const text = compareText(result, textStyle(false));
  t.match(text, 'libssl3 3.0.11 -> 3.0.13, 5 files');
  t.match(text, 'apt-get install -y libssl3=3.0.11');
  t.notMatch(text, 'libssl.so.3');
  t.match(compareText(result, textStyle(false), { all: true }), 'libssl.so.3');
});

t.test('drift in the base is mended at FROM', async (t) => {
  const side = (version) => ({
    layers: [debian(version, version), { app: version }],
    config: { history: [{ created_by: 'base' }, { created_by: 'COPY app /', comment: 'FROM debian:12' }] },
  });
  const result = await compareImages(t, side('1'), side('2'));
  t.has(causesOf(result), {
    app: 'unexplained',
    'usr/bin/bash': 'base-image',
    'usr/lib/libssl.so.3': 'package-drift',
  });
  t.same(new Set(result.differences.slice(1).map(({ fix }) => fix)), new Set(['FROM IMAGE@sha256:DIGEST']));
});

t.test('distroless', async (t) => {
  const side = (version) => [
    {
      'var/lib/dpkg/status.d/tzdata': `Package: tzdata\nVersion: ${version}\n`,
      'var/lib/dpkg/status.d/tzdata.md5sums': `${'0'.repeat(32)}  usr/zone\n`,
      'usr/zone': version,
    },
  ];
  t.equal(owners(await compareImages(t, side('2024a'), side('2025b')))['usr/zone'], 'tzdata');
});

t.test('apk', async (t) => {
  const side = (version, more = '') => [
    {
      'lib/apk/db/installed': `P:musl\nV:${version}\nF:lib\nR:ld-musl.so\n\n${more}`,
      'lib/ld-musl.so': version,
    },
  ];
  const result = await compareImages(t, side('1.2.4-r1'), side('1.2.4-r2', 'P:curl\nV:8\n\n'));
  t.same(result.images[0].packages, [
    { manager: 'apk', name: 'curl', b: '8' },
    { manager: 'apk', name: 'musl', a: '1.2.4-r1', b: '1.2.4-r2' },
  ]);
  t.equal(owners(result)['lib/ld-musl.so'], 'musl');
  const virtual = (time) => side('1', `P:.deps\nV:${time}\nT:virtual meta package\n\n`);
  t.same(causesOf(await compareImages(t, virtual('20240101.1'), virtual('20240102.1'))), {
    'lib/apk/db/installed': 'apk-database',
  });
});

t.test('rpm, from a database that rpm wrote', needs('rpm', 'rpmbuild'), async (t) => {
  const result = await compareImages(t, await rpmLayers(t, '1.0'), await rpmLayers(t, '1.1'));
  t.same(result.images[0].packages, [{ manager: 'rpm', name: 'tool', a: '2:1.0-1', b: '2:1.1-1' }]);
  t.equal(owners(result)['opt/tool'], 'tool');
});

t.test("an rpm database's own SQL is not run", async (t) => {
  const endless =
    'CREATE VIEW Packages AS WITH RECURSIVE c(blob) AS (SELECT 1 UNION ALL SELECT 1 FROM c) SELECT * FROM c WHERE blob = 2';
  const side = (bytes) => [{ 'var/lib/rpm/rpmdb.sqlite': bytes }];
  const result = await compareImages(t, side(await rpmDatabase([], endless)), side(await rpmDatabase([])));
  t.same(causesOf(result), { 'var/lib/rpm/rpmdb.sqlite': 'rpm-database' });
});

t.test('Python', async (t) => {
  const side = (version) => [
    {
      [`site/requests-${version}.dist-info/METADATA`]: `Metadata-Version: 2.1\r\nName: requests\r\nVersion: ${version}\r\n\r\nVersion: 0\r\n`,
      [`site/requests-${version}.dist-info/RECORD`]:
        'requests/api.py,sha256=x,1\r\n"requests/a,b.py",,\r\n../bin/req,,\r\n',
      ...Object.fromEntries(
        [
          'site/requests/api.py',
          'site/requests/a,b.py',
          'site/requests/__pycache__/api.cpython-311.pyc',
          'bin/req',
          'site/own.py',
        ].map((name) => [name, version]),
      ),
    },
  ];
  const result = await compareImages(t, side('2.31.0'), side('2.32.3'));
  t.same(
    Object.entries(owners(result)).filter(([, owner]) => owner !== 'requests'),
    [['site/own.py', 'unexplained']],
  );
  t.match(result.differences.at(-1).fix, 'pip install requests==2.31.0');
});

t.test('npm', async (t) => {
  const side = (version) => [
    {
      'app/node_modules/@s/a/package.json': JSON.stringify({ name: '@s/a', version }),
      'app/node_modules/@s/a/lib/index.js': version,
      'app/node_modules/@s/a/node_modules/b/package.json': '{"name":"b","version":"1.0.0"}',
      'app/node_modules/@s/a/node_modules/b/index.js': version,
      'app/node_modules/broken/package.json': version === '1.0.0' ? '{' : '{"name":"broken","version":"1"}',
    },
  ];
  t.same(owners(await compareImages(t, side('1.0.0'), side('1.1.0'))), {
    'app/node_modules/@s/a/package.json': '@s/a',
    'app/node_modules/@s/a/lib/index.js': '@s/a',
    'app/node_modules/@s/a/node_modules/b/index.js': 'unexplained',
    'app/node_modules/broken/package.json': 'unexplained',
  });
});
