import t from 'tap';
import { recordContent } from '../../../dist/lib/image/packages/index.js';
import { go } from '../../../dist/lib/image/packages/go.js';
import { jar } from '../../../dist/lib/image/packages/jar.js';
import { MarkerSearch } from '../../../dist/lib/image/packages/marker-search.js';
import { rpm } from '../../../dist/lib/image/packages/rpm.js';
import { compareImages } from '../../support/compare.js';
import { EARLY, zip } from '../../support/nested.js';
import { gemspec, goProgram, mavenJar, RPM_DATABASES } from '../../support/packages.js';

/** Compares two images of one layer. Returns the drifted packages, and the package or cause of each path. */
async function drift(t, layerFor) {
  const { images, differences } = await compareImages(t, [layerFor('1.0')], [layerFor('1.1')]);
  return {
    packages: images[0].packages.map(({ manager, name, a, b }) => `${manager} ${name} ${a} ${b}`),
    owners: Object.fromEntries(differences.map((one) => [one.path, one.package?.name ?? one.cause])),
  };
}

t.test("rpm's Berkeley DB and ndb files", async (t) => {
  for (const content of RPM_DATABASES) {
    const packages = await rpm.read({ content });
    t.strictSame(packages.map((one) => [one.name, one.version, ...one.paths()].join(' ')).sort(), [
      'other 2.0-1 /opt/other',
      'tool 1.1-1 /opt/tool',
    ]);
    t.equal(await rpm.read({ content: content.subarray(0, content.length / 2) }), undefined, 'cut short');
  }
});

t.test('RubyGems', async (t) => {
  const home = 'usr/local/rvm/gems/ruby-3.1.0';
  const { packages, owners } = await drift(t, (version) => ({
    [`${home}/specifications/net-http-${version}.gemspec`]: gemspec('net-http', version),
    [`${home}/gems/net-http-${version}/lib/http.rb`]: '',
    [`${home}/extensions/x86_64-linux/3.1.0/net-http-${version}/http.so`]: '',
    [`${home}/gems/rake-13.0/rake.rb`]: version,
  }));
  t.strictSame(packages, ['gem net-http 1.0 1.1']);
  t.has(owners, {
    [`${home}/gems/net-http-1.1/lib/http.rb`]: 'net-http',
    [`${home}/extensions/x86_64-linux/3.1.0/net-http-1.0/http.so`]: 'net-http',
    [`${home}/gems/rake-13.0/rake.rb`]: 'unexplained',
  });
});

t.test('Composer 1 and 2', async (t) => {
  for (const wrap of [(list) => list, (packages) => ({ packages })]) {
    const { packages, owners } = await drift(t, (version) => ({
      'app/vendor/composer/installed.json': JSON.stringify(
        wrap([
          { name: 'psr/log', version },
          { name: 'a/branch', version: 'dev-main', source: { reference: `abc${version}` } },
        ]),
      ),
      'app/vendor/psr/log/src/Log.php': version,
    }));
    t.strictSame(packages, ['composer a/branch dev-main#abc1.0 dev-main#abc1.1', 'composer psr/log 1.0 1.1']);
    t.equal(owners['app/vendor/psr/log/src/Log.php'], 'psr/log');
  }
});

t.test('conda, whose Python packages are named once', async (t) => {
  const { packages, owners } = await drift(t, (version) => {
    const files = ['lib/numpy.so', `lib/numpy-${version}.dist-info/METADATA`];
    return {
      [`opt/conda/conda-meta/numpy-${version}-py_0.json`]: JSON.stringify({
        name: 'numpy',
        version,
        build: 'py_0',
        files,
      }),
      ...Object.fromEntries(files.map((file) => [`opt/conda/${file}`, `Name: numpy\nVersion: ${version}\n`])),
    };
  });
  t.strictSame(packages, ['conda numpy 1.0=py_0 1.1=py_0']);
  t.same(new Set(Object.values(owners)), new Set(['numpy']));
});

t.test('jars: by name, by pom.properties, and inside other jars', async (t) => {
  const { packages } = await drift(t, (version) => ({
    [`lib/spring-core-${version}.jar`]: zip({ 'A.class': version }, EARLY),
    'shaded.jar': mavenJar('guava', version),
    'boot.jar': mavenJar('app', '7', { 'BOOT-INF/lib/inner.jar': mavenJar('slf4j', version) }, { level: 0 }),
    'site.war': zip({ [`WEB-INF/lib/log4j-api-${version}.jar`]: '' }, EARLY),
  }));
  t.strictSame(
    packages,
    ['guava', 'log4j-api', 'slf4j', 'spring-core'].map((name) => `jar ${name} 1.0 1.1`),
  );
});

t.test("Go programs: the toolchain and the modules, but not the user's own", async (t) => {
  const { packages } = await drift(t, (version) => {
    const lines = [
      `mod example.com/app v${version} `,
      `dep golang.org/x/net v${version} h1:x`,
      'dep same v1 h1:y',
    ];
    return [{ name: 'app', mode: 0o755, content: goProgram(`go${version}`, lines) }];
  });
  t.strictSame(packages, ['go go 1.0 1.1', 'go golang.org/x/net v1.0 v1.1']);
});

t.test('a search finds the same however the file is split into chunks', async (t) => {
  const files = [
    [
      jar,
      mavenJar('a', '1', { 'BOOT-INF/lib/b-2.0.jar': 'x'.repeat(3000) }, { level: 0 }),
      [1, 7, 33, 1500],
      'a 1\nb 2.0',
    ],
    [go, goProgram('go1.22', ['dep a v1 h1:x']), [4093, 100_001, 600_001, 600_040], 'go 1.22\na v1'],
  ];
  for (const [manager, bytes, sizes, lines] of files) {
    t.equal(String(recordContent(manager, bytes)), lines);
    for (const size of sizes) {
      const search = new MarkerSearch(manager.marker);
      for (let at = 0; at < bytes.length; at += size) search.write(bytes.subarray(at, at + size));
      t.equal(String(search.end()), lines, `${manager.name} in chunks of ${size}`);
    }
  }
});
