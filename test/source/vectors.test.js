import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import t from 'tap';
import { testdata } from '../support/dsc.js';
import { sourceOf } from '../support/source.js';

const { vectors } = JSON.parse(readFileSync(testdata('vectors/source.json'), 'utf8'));

t.test('the test vectors', async (t) => {
  for (const { name, files, recipe, parts, checksum } of vectors) {
    const result = await sourceOf(t, files, recipe);
    t.same(
      { parts: result.instructions.map(({ hash }) => hash), checksum: result.checksum },
      { parts, checksum },
      name,
    );
  }
});

t.test('the worked example of SPEC.md, from its formulas alone', async (t) => {
  const sha256 = (text) => createHash('sha256').update(text).digest('hex');
  const H = (domain, ...fields) =>
    sha256(
      [`dsc1/${domain}`, ...fields].map((field) => `${Buffer.byteLength(`${field}`)}:${field},`).join(''),
    );
  const from = H('definition', 'FROM', H('binding', 'value', 'scratch'), H('binding', 'unset'), '');
  const argument = H('definition', 'ARG', 'DIR', H('binding', 'value', 'app'));
  const copy = H('definition', 'COPY', 'shell', 1, 'chown', '1:1', 2, '$DIR', '/srv/', '');
  const parts = [
    H('part', from, 1, 'scratch', '', ''),
    H('part', argument, 0),
    H('part', copy, 0, ...['', 'app', 'directory', '', ''], ...['', 'app/run', 'file', 1, sha256('hi\n')]),
  ];
  t.same(parts, vectors[0].parts);
  t.equal(H('source', ...parts.flatMap((part) => [part, ''])), vectors[0].checksum);
});
