import fc from 'fast-check';
import t from 'tap';
import { resolveLimits } from '../../dist/lib/base/limits.js';
import { around, withoutPrefix, withoutSuffix } from '../../dist/lib/source/dockerfile/affix.js';
import { Budget, expand } from '../../dist/lib/source/dockerfile/expand.js';
import { parseDockerfile, syntaxOf } from '../../dist/lib/source/dockerfile/parse.js';
import { bytesOf, textOf } from '../../dist/lib/source/text.js';
import { sourceOf } from '../support/source.js';

const parse = (text) => parseDockerfile(text, 'Dockerfile').instructions;
const VARIABLES = { A: 'a.b.c', EMPTY: '', PATTERN: '*.', größe: 'big' };
const expanded = (word, lexing) =>
  expand(word, (name) => ({ text: VARIABLES[name], doubts: [] }), {
    escape: '\\',
    quotes: true,
    budget: new Budget(resolveLimits()),
    ...lexing,
  }).text;

t.test('lines, flags and words', async (t) => {
  for (const [text, wanted] of [
    ['\ufeff  copy a  b /d\r\n', { keyword: 'COPY', words: ['a', 'b', '/d'] }],
    ['RUN a \\ \t\n  # note\n\n  b\\\nc', { words: ['a   bc'], line: 1, endLine: 5 }],
    ['RUN a\\\\\nRUN b', { words: ['a\\\\'], endLine: 1 }],
    ['RUN a # b', { words: ['a # b'] }],
    ['RUN a \\', { words: ['a'] }],
    ['COPY "a b" /d', { words: ['"a', 'b"', '/d'] }],
    ['COPY ["a b", "c\\u0041", "]"] x', { words: ['a b', 'cA', ']'], form: 'json', trailer: 'x' }],
    ["CMD ['a']", { words: ["['a']"], form: 'shell' }],
    ['COPY [ab].txt /d', { words: ['[ab].txt', '/d'], form: 'shell' }],
    [
      'COPY --chown="a b" --link -- --x /d',
      { flags: [{ name: 'chown', value: 'a b' }, { name: 'link' }], words: ['--x', '/d'] },
    ],
    ['ENV a="1 2" b=3\\ 4 c=', { words: ['a', '"1 2"', 'b', '3\\ 4', 'c', ''] }],
    ['ENV a  b=c  d', { words: ['a', 'b=c  d'] }],
    ['HEALTHCHECK --retries=2 cmd ["a"]', { words: ['CMD', 'a'], form: 'json' }],
    ['ONBUILD copy --from=x a b', { trigger: { keyword: 'COPY', words: ['a', 'b'] } }],
    ['#  ESCAPE = `\nRUN a\\\nRUN b', { words: ['a\\'], line: 2 }],
  ]) {
    const [first] = parse(text);
    t.has(first, wanted, JSON.stringify(text));
    if (wanted.words) t.same(first.words, wanted.words);
  }
});

t.test('heredocs', async (t) => {
  for (const [text, bodies] of [
    [
      'RUN <<A cat && 3<<-"B" x\n# a\r\nA\r\n\tb \\\n\tB\n',
      [
        ['# a\r\n', true],
        ['b \\\n', false],
      ],
    ],
    ['RUN cat << EOF > f\nCOPY a b\nEOF', [['COPY a b\n', true]]],
    ["COPY <<'one two' /f\none\none two", [['one\n', false]]],
    ['ONBUILD RUN <<EOF\nx\nEOF', [['x\n', true]]],
    ['RUN echo "<<EOF" \'a <<B\' x<<C <<<D ${a:- <<E}', []],
    ['RUN ["a", "b <<EOF c"]', []],
    ['LABEL a=b <<EOF=c', []],
    ['RUN echo $((1 << 2))', []],
  ]) {
    const [first, ...rest] = parse(text);
    t.same(
      (first.trigger ?? first).heredocs.map(({ body, expands }) => [body, expands]),
      bodies,
      JSON.stringify(text),
    );
    t.same(rest, []);
  }
});

t.test('the syntax directive', async (t) => {
  for (const text of [
    '# syntax=a/b',
    '#check=x\n# Syntax = a/b \r\n',
    '#!/bin/x\n#syntax=a/b',
    '// syntax=a/b',
    '{"syntax":"a/b"}',
  ]) {
    t.equal(syntaxOf(text), 'a/b', text);
  }
  for (const text of ['\n# syntax=a/b', '# note\n# syntax=a/b', '# other=1\n# syntax=a/b', 'null'])
    t.equal(syntaxOf(text), undefined);
});

t.test('every form of expansion', async (t) => {
  for (const [word, text] of Object.entries({
    '$A/${A}x$NONE$größe': 'a.b.c/a.b.cxbig',
    '${EMPTY:-d}|${EMPTY-d}|${NONE-d}|${A:-d}': 'd||d|a.b.c',
    '${EMPTY:+d}|${EMPTY+d}|${NONE+d}|${A:+d}': '|d||d',
    '${A:?}${EMPTY?}': 'a.b.c',
    '${A#*.}|${A##*.}|${A%.*}|${A%%.*}|${A#x}|${A#?}': 'b.c|c|a.b|a|a.b.c|.b.c',
    '${A/./-}|${A//./-}|${A/.*/}|${A#$PATTERN}|${A#\\*}': 'a-b.c|a-b-c|a|b.c|a.b.c',
    '${NONE:-${EMPTY:-"x y"}}': 'x y',
    '\'$A\'"$A\\$\\x"\\$A\\ ': '$Aa.b.c$\\x$A ',
    '$ $1x $$ a\\': '$ x  a',
  })) {
    t.equal(expanded(word), text, word);
  }
  t.equal(expanded('\'$A\' "\\$A"', { quotes: false }), '\'a.b.c\' "$A"', 'in a heredoc');
  t.equal(expanded('c:\\`$A', { escape: '`' }), 'c:\\$A', 'with another escape');
  for (const word of [
    '${A',
    '${}',
    '${A:x}',
    '${A/b}',
    '"a',
    '${NONE?}',
    '${EMPTY:?why}',
    '${A:-'.repeat(5000),
  ]) {
    t.throws(() => expanded(word), { code: 'bad-source' }, word.slice(0, 20));
  }
});

t.test('patterns in variables agree with regular expressions', async (t) => {
  const of = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 6 });
  const reversed = (text) => [...text].reverse().join('');
  const property = fc.property(of('a', 'b'), of('a', 'b', '*', '?'), fc.boolean(), (value, pattern, more) => {
    const source = (text, longest) => text.replaceAll('?', '.').replaceAll('*', longest ? '.*' : '.*?');
    return (
      withoutPrefix(value, pattern, more) === value.replace(RegExp(`^${source(pattern, more)}`), '') &&
      withoutSuffix(value, pattern, more) ===
        reversed(reversed(value).replace(RegExp(`^${source(reversed(pattern), more)}`), '')) &&
      around(value, pattern, false).join('-') === value.replace(RegExp(source(pattern, true)), '-') &&
      (!/[ab?]/.test(pattern) ||
        around(value, pattern, true).join('-') === value.replace(RegExp(source(pattern, true), 'g'), '-'))
    );
  });
  t.doesNotThrow(() => fc.assert(property, { seed: 1, numRuns: 3000 }));
});

t.test('any bytes survive being read as text', async (t) => {
  const property = fc.property(
    fc.uint8Array(),
    (bytes) => bytesOf(textOf(Buffer.from(bytes))) === Buffer.from(bytes).toString('latin1'),
  );
  t.doesNotThrow(() => fc.assert(property, { seed: 1, numRuns: 2000 }));
  t.equal(bytesOf(textOf(Buffer.from('f09f92a9ff', 'hex'))), '\xf0\x9f\x92\xa9\xff');
});

t.test('a mistake is refused with its line', async (t) => {
  for (const [line, message] of [
    ['COPPY a /', /COPPY is not a Dockerfile instruction/],
    ['<<<<<<< HEAD', /is not a Dockerfile instruction/],
    ['COPY a', /source and a destination/],
    ['COPY --form=x a /', /no flag --form/],
    ['COPY --from a /', /--from has no value/],
    ['COPY [1, "b"]', /only strings/],
    ['COPY <<EOF /a', /heredoc EOF never ends/],
    ['COPY https://example.test/a /', /cannot fetch a URL/],
    ['COPY --from=$X a /', /does not expand variables/],
    ['COPY --from=later a /\nFROM scratch AS later\nFROM first', /later does not come before/],
    ['COPY --from=0 a /', /0 does not come before/],
    ['COPY a[ /', /malformed/],
    ['RUN --mount=type=bnid x', /not a type of mount/],
    ['ENV a', /has no value/],
    ['FROM a b', /FROM takes/],
    ['FROM $NONE', /names no image/],
    ['ONBUILD FROM a', /cannot follow/],
  ]) {
    const result = sourceOf(t, { Dockerfile: `FROM scratch AS first\n# note\n${line}\n` });
    await t.rejects(
      result,
      { code: 'bad-source', message: RegExp(`Dockerfile:3: .*${message.source}`) },
      line,
    );
  }
  await t.rejects(sourceOf(t, { Dockerfile: '' }), { message: /has no FROM/ });
  await t.rejects(sourceOf(t, { Dockerfile: Buffer.from('\ufeffFROM a', 'utf16le') }), {
    message: /UTF-16/,
    hint: /UTF-8/,
  });
  await t.rejects(sourceOf(t, { Dockerfile: '# note\rFROM a\r' }), { message: /end in CR alone/ });
  await t.rejects(sourceOf(t, { Dockerfile: 'FROM\u00a0a' }), { hint: /no-break space/ });
  await t.rejects(sourceOf(t, { Dockerfile: 'FROM a AS b' }, { target: 'c' }), { hint: /stages are: b/ });
});

t.test('text in a legacy code page is named', async (t) => {
  const files = { Dockerfile: 'FROM scratch\n# caf\xe9\nCOPY caf\xe9* /', '.dockerignore': 'caf\xe9' };
  const saved = Object.entries(files).map(([name, text]) => [name, Buffer.from(text, 'latin1')]);
  const { warnings } = await sourceOf(t, Object.fromEntries(saved));
  t.match(warnings, {
    length: 2,
    0: { kind: 'encoding', line: 3 },
    1: { message: /ignore:1: caf\\xe9 is not UTF-8/ },
  });
});

t.test('variables cannot grow without end', async (t) => {
  const doubling = (times) => `FROM scratch\nENV A=0123456789\n${'ENV A=$A$A\n'.repeat(times)}`;
  await t.rejects(sourceOf(t, { Dockerfile: doubling(40) }), {
    code: 'limit',
    message: /Dockerfile:19: .*variable-size/,
  });
  await t.resolves(sourceOf(t, { Dockerfile: doubling(18) }, {}, { limits: { 'variable-size': 2 ** 22 } }));
  for (const line of ['ENV B=$A\n', 'ENV B=${A//?/$A}\n', 'ENV B=${A##*$A}\n']) {
    await t.rejects(sourceOf(t, { Dockerfile: doubling(16) + line.repeat(5000) }), { code: 'limit' }, line);
  }
  await t.rejects(sourceOf(t, { Dockerfile: doubling(1) }, {}, { limits: { 'dockerfile-size': 9 } }), {
    code: 'limit',
  });
});

t.test('a long chain of stages', async (t) => {
  const stages = Array.from({ length: 20_000 }, (_, at) => `FROM s${at} AS s${at + 1}\n`);
  const { instructions } = await sourceOf(t, { Dockerfile: `FROM scratch AS s0\n${stages.join('')}` });
  t.equal(instructions.length, 20_001);
});
