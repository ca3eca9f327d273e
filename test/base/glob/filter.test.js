import fc from 'fast-check';
import t from 'tap';
import { toByteString } from '../../../dist/lib/base/bytes.js';
import { Filter } from '../../../dist/lib/base/glob/filter.js';
import { literalPattern } from '../../../dist/lib/base/glob/rule.js';
import { parseIgnoreFile } from '../../../dist/lib/source/context/ignore-file.js';
import { hiddenByReference } from '../../support/ignore-reference.js';

const along = (filter, path) =>
  toByteString(path)
    .split('/')
    .reduce((all, name) => [...all, all.at(-1).child(name)], [filter]);
const filterOf = (text, dialect) => Filter.of(parseIgnoreFile(text, 'file', dialect), dialect);

/** As a walk from the root would find. */
function hides(text, path, dialect = 'buildkit') {
  const filters = along(filterOf(text, dialect), path);
  return filters.at(-1).hidden || filters.slice(0, -1).some((filter) => filter.closed);
}

t.test("BuildKit's rules", async (t) => {
  for (const [text, hidden, kept] of [
    ['a+(b)|{c}$', 'a+(b)|{c}$', 'aab'],
    ['**foo', 'a/xfoo', 'foox'],
    ['a**bar', 'ax/bar', 'axbar'],
    ['a/**', 'a/b', 'a'],
    ['?', '😀', 'ab'],
    ['[!a]', '!', 'b'],
    ['**/*.log', 'a b/c.log', 'a\nb/c.log'],
    ['**/log', 'a\nb/log', 'alog'],
    [' #a\n#b', '#a', '#b'],
    ['*\n ! /a/ ', 'b', 'a/x'],
    ['\\!a\\*', '!a*', '!ab'],
    ['a\\b\nc', 'c', 'ab'],
    ['*\n!a\\d', undefined, 'a1'],
  ]) {
    if (hidden) t.ok(hides(text, hidden), `${JSON.stringify(text)} hides ${hidden}`);
    t.notOk(hides(text, kept), `${JSON.stringify(text)} keeps ${JSON.stringify(kept)}`);
  }
  t.throws(() => filterOf('a\n!', 'buildkit'), { code: 'bad-source', message: /^file:2: / });
  t.ok(hides(literalPattern('a[*]^+\\d'), 'a[*]^+\\d'));
});

t.test('where the builders part', async (t) => {
  for (const [text, path, wanted] of [
    ['**/*.log\n!logs', 'logs/a.log', [true, false, false]],
    ['*\n!**/*.js', 'src/a.js', [false, true, true]],
    ['a\n!ab/x\n!**/y', 'a/y', [false, false, true]],
    ['**foo', 'xfoo', [true, false, false]],
    ['a+b', 'a+b', [true, false, false]],
    ['\ufeffa', 'a', [true, false, true]],
  ]) {
    t.same(
      ['buildkit', 'buildah', 'classic'].map((dialect) => hides(text, path, dialect)),
      wanted,
      JSON.stringify(text),
    );
  }
});

t.test('it agrees with the plain reading, and closes no directory that holds something', async (t) => {
  const joined = (units) =>
    fc
      .array(fc.string({ unit: fc.constantFrom(...units), minLength: 1, maxLength: 2 }), {
        minLength: 1,
        maxLength: 4,
      })
      .map((parts) => parts.join('/'));
  const rule = fc.record({
    pattern: joined(['a', 'a', 'b', '*', '**', '?', '[ab]', '[^a]']),
    negated: fc.boolean(),
  });
  const property = fc.property(fc.array(rule, { maxLength: 5 }), joined(['a', 'b', 'c']), (rules, path) => {
    const text = rules.map(({ pattern, negated }) => (negated ? '!' : '') + pattern).join('\n');
    return hides(text, path) === hiddenByReference(rules, path);
  });
  t.doesNotThrow(() => fc.assert(property, { seed: 1, numRuns: 20_000 }));
});

t.test('a hidden directory is closed unless a later ! rule can reach into it', async (t) => {
  const closed = (text) => filterOf(text, 'buildkit').child('deps').closed;
  t.same(['deps\n!src/**', '!**/a\ndeps', 'deps\n!*.md', 'deps\n!d*/a', 'deps\n!**/a'].map(closed), [
    true,
    true,
    true,
    false,
    false,
  ]);
});

t.test('patterns full of stars, and very many of them', async (t) => {
  const path = Array(60).fill('a'.repeat(200)).join('/');
  t.notOk(hides(`${'**/*a*'.repeat(200)}b\n${'**/'.repeat(5000)}b\n${'*'.repeat(5001)}b`, path));
  const many = filterOf(Array.from({ length: 20_000 }, (_, at) => `dir${at}/*.o`).join('\n'), 'buildkit');
  t.equal(
    Array.from({ length: 30_000 }, (_, at) => many.child(`dir${at}`).child('a.o')).filter(
      ({ hidden }) => hidden,
    ).length,
    20_000,
  );
});
