// Format version 1 is fixed. If one of these fails, the code is wrong, not the vector.
import { chmodSync, copyFileSync, cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { sha256 } from '../../../dist/lib/base/hash.js';
import { DROPPED_FIELDS } from '../../../dist/lib/image/tree/config.js';
import { digest } from '../../../dist/lib/index.js';
import { dsc, must, ROOT, scratch, testdata } from '../../support/dsc.js';
import { needs } from '../../support/tools.js';

const vectors = JSON.parse(readFileSync(testdata('vectors/images.json'), 'utf8'));
const spec = readFileSync(join(ROOT, 'SPEC.md'), 'utf8');

t.test('images.json', async (t) => {
  for (const { image, digests, ...options } of vectors)
    t.strictSame((await digest(testdata(image), options)).images[0].digests, digests, image);
});

t.test('in any locale and time zone', async (t) => {
  const plain = vectors.filter((vector) => Object.keys(vector).length === 2);
  for (const env of [
    { LC_ALL: 'tr_TR.UTF-8', TZ: 'Pacific/Kiritimati' },
    { LC_ALL: 'C', TZ: 'America/St_Johns' },
  ]) {
    const { images } = (
      await dsc(['digest', '--json', ...plain.map(({ image }) => testdata(image))], { env })
    ).json();
    t.strictSame(
      images.map(({ digests }) => digests),
      plain.map(({ digests }) => digests),
    );
  }
});

t.test('for any user', needs('root'), async (t) => {
  const { image, digests } = vectors.find((vector) => vector.image.includes('capability'));
  const folder = scratch(t, {
    'image.tar': readFileSync(testdata(image)),
    'package.json': '{ "type": "module" }',
  });
  for (const part of ['bin', 'dist']) cpSync(join(ROOT, part), join(folder, part), { recursive: true });
  copyFileSync(process.execPath, join(folder, 'node'));
  chmodSync(folder, 0o755);
  const asNobody = await must('./node', ['bin/dsc.js', 'digest', '--json', 'image.tar'], {
    cwd: folder,
    uid: 65_534,
    gid: 65_534,
  });
  t.strictSame(asNobody.json().images[0].digests, digests);
});

t.test("SPEC.md's worked example", async (t) => {
  const section = spec.slice(spec.indexOf('## Worked example of an image')).split('\n## ')[0];
  const stated = {};
  for (const [, name, hash, lines] of section.matchAll(/^(.+) = ([0-9a-f]{64})\n((?: {4}.*\n)+)/gm)) {
    t.equal(sha256(lines.replace(/^ {4}|\n/gm, '')), hash, name);
    stated[name] = `dsc1-${name}-${hash}`;
  }
  const [{ digests }] = (await digest(testdata('vectors/example.tar'))).images;
  for (const level of ['layers', 'content', 'runtime', 'rootfs']) t.equal(digests[level], stated[level]);
});

t.test('SPEC.md lists the dropped fields', async (t) => {
  const rows = spec.slice(spec.indexOf('| Dropped fields')).split('\n\n')[0].split('\n');
  const listed = rows.flatMap((row) => [...row.split('|')[1].matchAll(/`(.+?)`/g)].map(([, field]) => field));
  t.strictSame(listed.sort(), [...DROPPED_FIELDS].sort());
});
