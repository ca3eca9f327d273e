import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { readImages } from '../../../../dist/lib/image/read.js';
import { resolveDigest } from '../../../../dist/lib/image/store/registry/index.js';
import { locationsOf } from '../../../../dist/lib/image/store/registry/mirrors.js';
import { fullName, parseImageName } from '../../../../dist/lib/image/store/registry/name.js';
import { writeFiles } from '../../../support/dsc.js';
import { fakeRegistry, isolatedEnv } from '../../../support/registry.js';

for (const [name, value] of Object.entries(isolatedEnv(t))) process.env[name] = value ?? '';

const CONFIG = join(process.env.HOME, '.config/containers/registries.conf');
const DIGEST = `sha256:${'a'.repeat(64)}`;

const configure = (...lines) => writeFileSync(CONFIG, lines.join('\n'));
const mirror = (location, more = '') => `[[registry.mirror]]\nlocation = "${location}"\n${more}`;
const tried = (name) => locationsOf(parseImageName(name)).map(({ name }) => fullName(name));

t.test('the longest prefix applies, and only at a separator', async (t) => {
  configure(
    '[[registry]]\nprefix = "a.test/team"\nlocation = "moved.test/other/"',
    '[[registry]]\nlocation = "a.test"',
    mirror('m.test:5000/cache'),
    '[[registry]]\nprefix = "*.wild.test"',
    mirror('m.test'),
    '[[registry]]\nlocation = "docker.io"',
    mirror('hub.test'),
  );
  t.strictSame(tried('a.test/team/app:1'), ['moved.test/other/app:1']);
  t.strictSame(tried('a.test/teams:1'), ['m.test:5000/cache/teams:1', 'a.test/teams:1']);
  t.strictSame(tried('a.test:444/app:1'), ['a.test:444/app:1']);
  t.strictSame(tried('a.test.evil.test/app:1'), ['a.test.evil.test/app:1']);
  t.strictSame(tried('x.y.wild.test/app:1'), ['m.test/app:1', 'x.y.wild.test/app:1']);
  t.strictSame(tried('debian'), ['hub.test/library/debian:latest', 'docker.io/library/debian:latest']);
});

t.test('mirrors for digests or tags alone, and blocked locations', async (t) => {
  configure(
    '[[registry]]\nlocation = "a.test"\nblocked = true',
    mirror('digests.test', 'pull-from-mirror = "digest-only"'),
    mirror('tags.test', 'pull-from-mirror = "tag-only"'),
    '[[registry]]\nlocation = "b.test"\nmirror-by-digest-only = true',
    mirror('m.test'),
    '[[registry]]\nlocation = "c.test"\nblocked = true',
  );
  t.strictSame(tried('a.test/app:1'), ['tags.test/app:1']);
  t.strictSame(tried(`a.test/app@${DIGEST}`), [`digests.test/app@${DIGEST}`]);
  t.strictSame(tried('b.test/app:1'), ['b.test/app:1']);
  t.strictSame(tried(`b.test/app@${DIGEST}`), [`m.test/app@${DIGEST}`, `b.test/app@${DIGEST}`]);
  t.throws(() => tried('c.test/app:1'), /registries\.conf: c\.test is blocked/);
});

t.test('a file from Windows is read, and a broken one is named', async (t) => {
  writeFileSync(CONFIG, `\ufeff[[registry]]\r\nprefix = "a.test"\r\nlocation = "b.test"\r\n`, 'utf16le');
  t.strictSame(tried('a.test/app:1'), ['b.test/app:1']);
  configure('[[registry]]', 'location = a.test');
  t.throws(() => tried('a.test/app:1'), /registries\.conf: line 2 is not valid TOML/);
  configure('[[registry]]\nlocation = "a.test"', mirror('https://me:secret@m.test'));
  t.throws(() => tried('a.test/app:1'), /registries\.conf: a location for a\.test is not HOST\S+$/);
});

t.test('an image comes from the first mirror that has it, under its own name', async (t) => {
  const [home, empty, full] = [await fakeRegistry(t), await fakeRegistry(t), await fakeRegistry(t)];
  const mirrored = await full.push('cache/app:1', { layers: [{ a: '1' }] });
  const unmirrored = await home.push('app:2', { layers: [{ a: '2' }] });
  configure(`[[registry]]\nlocation = "${home.host}"`, mirror(empty.host), mirror(`${full.host}/cache`));

  const reading = await readImages(`docker://${home.host}/app:1`);
  await reading.close();
  t.match(reading.images, [{ names: [`${home.host}/app:1`], manifestDigests: [mirrored.digest] }]);
  t.same(home.requests, []);
  t.equal(await resolveDigest(`${home.host}/app:2`), unmirrored.digest);
  await t.rejects(resolveDigest(`${home.host}/app:3`), { code: 'not-found', message: /mirror also failed/ });
});

t.test('a drop-in file replaces the table with its prefix', async (t) => {
  configure('[[registry]]\nlocation = "a.test"', mirror('old.test'));
  const table = (host) => `[[registry]]\nlocation = "a.test"\n${mirror(host)}`;
  writeFiles(`${CONFIG}.d`, { '1.conf': table('first.test'), '2.conf': table('last.test'), '3.bak': '[' });
  t.strictSame(tried('a.test/app:1'), ['last.test/app:1', 'a.test/app:1']);
});
