// Noise set 1 is frozen. If one of these fails, a released digest has moved.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { ROOT, testdata } from '../../support/dsc.js';
import { ar, EARLY } from '../../support/nested.js';
import { bytes, noiseFreeHash, rawZip, sampleAt, SAMPLES } from '../../support/stamped.js';

const spec = readFileSync(join(ROOT, 'SPEC.md'), 'latin1');
const sha256 = (content) => createHash('sha256').update(content).digest('hex');

t.test('the vectors', async (t) => {
  const vectors = JSON.parse(readFileSync(testdata('vectors/time-stamps.json')));
  t.same(
    Object.keys(SAMPLES).filter((path) => !vectors.some((vector) => vector.path === path)),
    [],
    'every rule has one',
  );
  for (const { path, base64, size, hash } of vectors)
    t.equal(await noiseFreeHash(path, Buffer.from(base64, 'base64')), `${size} ${hash}`, path);
});

t.test('the worked example of SPEC.md', async (t) => {
  const [, description, hash] = /^ {4}(12:dsc1\/archive,.*)\n\n.*\s`(archive:\w+)`/m.exec(spec);
  t.equal(hash, `archive:${sha256(description.replaceAll('\\n', '\n'))}`);
  t.equal(await noiseFreeHash('a.a', ar({ 'a.o': 'hi' }, EARLY)), `0 ${hash}`);
});

t.test('the description of a zip file, built from SPEC.md', async (t) => {
  const members = [
    { name: 'b', content: '2' },
    { name: 'a', content: '1' },
  ];
  // Alone in a file, a member has the offset 0.
  const [b, a] = members.map((member) => rawZip([member], Date.UTC(1980, 0) / 1000));
  const ending = Buffer.from(rawZip(members, EARLY).subarray(-22)).fill(0, 16, 20);
  const pieces = [
    '',
    a.subarray(0, 31),
    '1',
    b.subarray(0, 31),
    '2',
    a.subarray(32, -22),
    b.subarray(32, -22),
    ending,
  ];
  const marked = pieces.map((piece) => bytes(`${String(piece.length).length}:${piece.length},`, piece));
  t.equal(
    await noiseFreeHash('a.zip', rawZip(members, EARLY)),
    `0 archive:${sha256(bytes('12:dsc1/archive,', ...marked))}`,
  );
});

t.test('the patterns of SPEC.md give the same hashes', async (t) => {
  const section = spec.slice(
    spec.indexOf('### Text files'),
    spec.indexOf('### Worked example of an archive'),
  );
  const [shapes, ...blocks] = section.match(/^ {4}.*\n {4}.*$/gm);
  const parts = Object.fromEntries(
    [...shapes.matchAll(/(\w) = (\S+)/g)].map(([, name, part]) => [name, part]),
  );
  const rules = blocks.map((block) =>
    block
      .replace(/<([WMDT])>/g, (_, name) => parts[name])
      .split('\n')
      .map((line) => line.slice(4)),
  );
  const paths = Object.keys(SAMPLES);
  for (const path of paths.slice(paths.indexOf('etc/shadow'))) {
    const content = sampleAt(path, EARLY);
    const edit = (text, [pattern, replacement]) =>
      text.replace(new RegExp(pattern, 'g'), (_, kept) => kept + replacement);
    const clean = rules.reduce(edit, content.toString('latin1'));
    t.equal(await noiseFreeHash(path, content), `${clean.length} ${sha256(clean)}`, path);
  }
});
