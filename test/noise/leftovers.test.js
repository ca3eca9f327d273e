import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { LEFTOVER_RULES, leftoverAt, leftoverOf } from '../../dist/lib/noise/leftovers.js';
import { noiseRuleFor } from '../../dist/lib/noise/match-rule.js';
import { HOMES } from '../../dist/lib/noise/path-pattern.js';
import { ROOT, testdata } from '../support/dsc.js';
import { expandBraces, samplePaths } from '../support/path-patterns.js';

const VECTORS = JSON.parse(readFileSync(testdata('vectors/leftovers.json'), 'utf8'));
const PATTERNS = LEFTOVER_RULES.flatMap(({ paths }) => paths);

t.test('noise set 1 is frozen: a new rule belongs in a new set', async (t) => {
  const all = [...HOMES, ...new Set(PATTERNS.flatMap(expandBraces))].sort();
  t.equal(
    createHash('sha256').update(all.join('\n')).digest('hex'),
    'c68bbcb62c2678cc6884412e30a854ece88fd18b7a39eac976a8c65bd04bd0a7',
  );
});

t.test('SPEC.md has the same rules', async (t) => {
  const [, section] = /^### Leftover rules$(.*?)^### /ms.exec(readFileSync(join(ROOT, 'SPEC.md'), 'utf8'));
  const rules = section
    .split(/^- /m)
    .slice(1)
    .map((rule) => {
      const [, id, kind, code] = /^`(.*?)`, (\w+)( with code)?\. \S/.exec(rule);
      const paths = [...rule.matchAll(/^ {2}- `(.*)`$/gm)].map(([, pattern]) => pattern);
      return { leftover: { id, kind, holdsCode: !!code }, paths };
    });
  t.strictSame(rules, LEFTOVER_RULES);
});

t.test('the test vectors', async (t) => {
  for (const [type, { leftover, counts }] of Object.entries(VECTORS)) {
    t.same(
      leftover.filter((path) => !leftoverAt(path, type)),
      [],
      `each ${type} that is a leftover`,
    );
    t.same(
      counts.filter((path) => leftoverAt(path, type)),
      [],
      `each ${type} that counts`,
    );
  }
  const reached = new Set(VECTORS.file.leftover.map((path) => leftoverAt(path, 'file')));
  t.same(
    LEFTOVER_RULES.filter(({ leftover }) => !reached.has(leftover)),
    [],
    'every rule has a vector',
  );
});

t.test('no rule applies below another directory', async (t) => {
  const paths = PATTERNS.flatMap(samplePaths);
  t.same(
    paths.filter((path) => !leftoverAt(path, 'file')),
    [],
  );
  for (const prefix of ['app/', 'srv/data/', 'home/app/project/', 'x'])
    t.same(
      paths.filter((path) => leftoverAt(prefix + path, 'file')),
      [],
      prefix,
    );
});

t.test('compare gives a leftover the cause that --ignore-noise names', async (t) => {
  const paths = [...VECTORS.file.leftover, ...PATTERNS.flatMap(samplePaths)];
  t.same(
    paths.filter((path) => noiseRuleFor(path)?.id !== leftoverAt(path, 'file').id),
    [],
  );
});

t.test('only a plain file that nobody may execute is a leftover', async (t) => {
  const path = 'root/.npm/_cacache/index-v5/00';
  const plain = { type: 'file', mode: 0o644, xattrs: [] };
  t.same(leftoverOf(path, plain), { id: 'npm-cache', kind: 'cache', holdsCode: true });
  for (const bit of [0o1, 0o10, 0o100, 0o1000, 0o2000, 0o4000])
    t.equal(leftoverOf(path, { ...plain, mode: 0o644 | bit }), undefined, bit.toString(8));
  for (const type of ['symlink', 'char', 'block', 'fifo'])
    t.equal(leftoverOf(path, { ...plain, type }), undefined, type);
  const directory = { ...plain, type: 'directory', mode: 0o755 };
  t.ok(leftoverOf(path, directory));
  for (const attributes of [plain, directory])
    t.equal(leftoverOf(path, { ...attributes, xattrs: [['user.a', 'b']] }), undefined);
});
