// Real tools write each kind of file twice. The two must agree, and the tools must still accept them once stripped.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { must, scratch } from '../../support/dsc.js';
import { EARLY, LATE } from '../../support/nested.js';
import { noiseFreeHash, stripped } from '../../support/stamped.js';
import { needs } from '../../support/tools.js';

t.setTimeout(300_000);

const FILES = {
  'src/a.txt': 'text\n'.repeat(5000),
  [`src/${'long-'.repeat(25)}/caf\u00e9`]: 'name',
  'App.java': 'public class App { public static void main(String[] a) { System.out.print("works"); } }',
  'hi/__init__.py': 'print("works", end="")',
  'hi-1.dist-info/METADATA': 'Metadata-Version: 2.1\nName: hi\nVersion: 1\n',
  'hi-1.dist-info/WHEEL': 'Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n',
  'hi-1.dist-info/RECORD': 'hi/__init__.py,,\n',
  'lib/hi.rb': 'print "works"',
  'hi.gemspec':
    'Gem::Specification.new("hi", "1") { |s| s.summary = "hi"; s.authors = ["a"]; s.files = ["lib/hi.rb"] }',
  'pkg/DEBIAN/control': 'Package: hi\nVersion: 1\nArchitecture: all\nMaintainer: a\nDescription: hi\n',
  'pkg/opt/hi': 'works',
};

const unpacksTo = (command) => `mkdir out && cd out && ${command} && diff -r src ../src && printf works`;
const untar = (name) => unpacksTo(`tar -xf ../${name}`);
const pythonTar = `python3 -c 'import tarfile; t = tarfile.open("a.tar.gz", "w:gz"); t.add("src"); t.close()'`;
const JAVA_CLASS = '(test -f App.class || javac App.java) && touch -d @$TIME App.class';
const KEY = '-keystore keys -storepass secret';

/** The tools, the file, the command that writes it, and a command that uses it and prints "works". */
const CASES = [
  [['zip', 'unzip'], 'a.zip', 'zip -qr a.zip src', unpacksTo('unzip -q ../a.zip')],
  [['zip', 'unzip'], 'a.zip', 'zip -qr - src | cat > a.zip', unpacksTo('unzip -q ../a.zip')],
  [
    ['zip', 'unzip'],
    'a.zip',
    'tar -czf t.tgz src && zip -q -fz a.zip t.tgz src/a.txt',
    unpacksTo('unzip -q ../a.zip && tar -xf t.tgz'),
  ],
  [['gzip'], 'a.gz', 'gzip -c src/a.txt > a.gz', 'gzip -dc a.gz | cmp - src/a.txt && printf works'],
  [['xz'], 'a.tar.xz', 'tar -cJf a.tar.xz src', untar('a.tar.xz')],
  [['zstd'], 'a.tar.zst', 'tar --format=posix --zstd -cf a.tar.zst src', untar('a.tar.zst')],
  [['bzip2'], 'a.tar.bz2', 'tar -cjf a.tar.bz2 src', untar('a.tar.bz2')],
  [['python3'], 'a.tar.gz', pythonTar, untar('a.tar.gz')],
  [['ar'], 'a.a', 'ar rcU a.a src/a.txt pkg/opt/hi', 'ar p a.a hi'],
  ...['gzip', 'xz', 'zstd'].map((compressor) => [
    ['dpkg-deb'],
    'hi.deb',
    `chmod -R go=rX pkg && dpkg-deb -Z${compressor} --root-owner-group -b pkg hi.deb`,
    'dpkg-deb -I hi.deb >&2 && dpkg-deb -x hi.deb out && cat out/opt/hi',
  ]),
  [
    ['python3'],
    'hi-1-py3-none-any.whl',
    'python3 -m zipfile -c hi-1-py3-none-any.whl hi hi-1.dist-info',
    'python3 -m pip -q install --no-index --target out ./*.whl && cd out && python3 -c "import hi"',
  ],
  [
    ['python3'],
    'a.zip',
    'python3 -m compileall -qbf hi && python3 -m zipfile -c a.zip hi',
    `python3 -I -c 'import sys; sys.path.insert(0, "a.zip"); import hi; assert hi.__file__.endswith(".pyc")'`,
  ],
  [
    ['gem'],
    'hi-1.gem',
    'SOURCE_DATE_EPOCH=$TIME gem build -q hi.gemspec',
    'export GEM_HOME=$PWD/out && gem install -q --local -N hi-1.gem >&2 && ruby -e "require %(hi)"',
  ],
  [
    ['javac', 'jar'],
    'a.jar',
    `${JAVA_CLASS} && zip -q in.zip src/a.txt && jar -cfe b.jar App App.class in.zip && echo '#!/bin/sh' | cat - b.jar > a.jar`,
    'java -jar a.jar',
  ],
];

async function build(folder, name, command, time) {
  const script = `rm -f ${name} in.zip && find . -exec touch -h -d @$TIME.${time % 997} {} + && ${command}`;
  await must('sh', ['-c', script], { cwd: folder, env: { TIME: String(time) } });
  return readFileSync(join(folder, name));
}

async function worksWhenStripped(t, folder, name, content, use) {
  writeFileSync(join(folder, name), await stripped(name, content));
  t.equal((await must('sh', ['-c', use], { cwd: folder })).stdout, 'works');
}

for (const [tools, name, command, use] of CASES) {
  t.test(command, needs(...tools), async (t) => {
    const folder = scratch(t, FILES);
    const [one, two] = [await build(folder, name, command, EARLY), await build(folder, name, command, LATE)];
    t.notOk(one.equals(two));
    t.equal(await noiseFreeHash(name, one), await noiseFreeHash(name, two));
    t.ok((await stripped(name, one)).equals(await stripped(name, two)));
    await worksWhenStripped(t, folder, name, two, use);
  });
}

t.test('a signed jar keeps its signature', needs('javac', 'jar', 'keytool', 'jarsigner'), async (t) => {
  const folder = scratch(t, FILES);
  const sign = `keytool -genkeypair -keyalg EC -alias a -dname CN=a ${KEY} && jarsigner ${KEY} a.jar a`;
  const jar = await build(
    folder,
    'a.jar',
    `${JAVA_CLASS} && gzip -k src/a.txt && jar -cfe a.jar App src/a.txt.gz App.class && ${sign}`,
    LATE,
  );
  t.notOk(jar.equals(await stripped('a.jar', jar)));
  await worksWhenStripped(
    t,
    folder,
    'a.jar',
    jar,
    `jarsigner -verify -strict ${KEY} a.jar a >&2 && java -jar a.jar`,
  );
});
