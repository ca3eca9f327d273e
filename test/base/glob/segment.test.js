import t from 'tap';
import { toByteString } from '../../../dist/lib/base/bytes.js';
import { compileSegment } from '../../../dist/lib/base/glob/segment.js';

const matches = (pattern, name) => compileSegment(toByteString(pattern))(toByteString(name));

t.test('wildcards mean what they mean in Go', async (t) => {
  for (const [pattern, yes, no] of [
    ['a+b', 'a+b', 'ab'],
    ['*', '.hidden', undefined],
    ['ab*ba', 'abba', 'aba'],
    ['a**b*c', 'axbxc', 'axcxb'],
    ['?', '😀', 'ab'],
    ['[^a]', 'é', 'a'],
    ['[!a]', '!', 'b'],
    ['[α-ω].md', 'λ.md', 'a.md'],
    ['x[[]1]', 'x[1]', 'x1'],
    ['[\\]\\-]', '-', '\\'],
    ['\\*', '*', 'a'],
  ]) {
    t.ok(matches(pattern, yes), `${pattern} matches ${yes}`);
    if (no) t.notOk(matches(pattern, no), `${pattern} does not match ${no}`);
  }
});

t.test('a byte that is not UTF-8 is one character, and equals only itself', async (t) => {
  t.ok(compileSegment('a?')('a\xff'));
  t.notOk(compileSegment('?\xfe')('a\xff'));
});

t.test('malformed patterns are refused', async (t) => {
  for (const pattern of ['[', '[]', '[^]', '[a', '[a-]', '[-a]', 'a\\', 'a*[']) {
    t.throws(() => compileSegment(pattern), { code: 'usage' }, pattern);
  }
});

t.test('a pattern that makes a backtracking matcher hang', async (t) => {
  t.notOk(matches(`${'a*'.repeat(100)}b`, 'a'.repeat(255)));
});
