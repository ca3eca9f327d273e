import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import t from 'tap';
import { commandsOf } from '../../dist/lib/source/shell/commands.js';
import { resolveLimits } from '../../dist/lib/base/limits.js';
import { Budget } from '../../dist/lib/source/dockerfile/expand.js';
import { auditText } from '../support/auditing.js';

const VARIABLES = { ONE: 'x', TWO: 'y z', EMPTY: '' };
const split = (script, around) =>
  commandsOf(script, (name) => VARIABLES[name], new Budget(resolveLimits()), around);

t.test('words are those that sh makes', (t) => {
  const piece = fc.constantFrom(
    'a',
    '-b',
    'c=d',
    "'q \"$ONE;'",
    '"q \'$TWO|"',
    '"\\$\\a\\""',
    '\\ ',
    '\\;',
    '${ONE}',
    '${TWO}',
    '${NO:-f}',
    "''",
    'e#',
    '\\\n',
  );
  const word = fc.array(piece, { minLength: 1, maxLength: 4 }).map((pieces) => `w${pieces.join('')}`);
  const lines = fc
    .sample(fc.array(word, { minLength: 1, maxLength: 4 }), { seed: 5, numRuns: 300 })
    .map((words) => words.join(' '));
  const script = lines.map((line) => `printf '<%s>' ${line} 2>/dev/null # a; b\necho\n`).join('');
  const theirs = execFileSync('sh', ['-c', script], {
    env: { ...process.env, ...VARIABLES },
    encoding: 'utf8',
  });
  const ours = split(script).map(({ program, args }) =>
    program === 'echo'
      ? '\n'
      : args
          .slice(1)
          .map((arg) => `<${arg}>`)
          .join(''),
  );
  t.equal(ours.join(''), theirs);
  t.end();
});

t.test('commands are found wherever they stand', (t) => {
  const script =
    'a && (b || { c; }) | d & for i in 1; do e "$(f `g`)"; done\nh <<X\nnot\nX\nsu -c "i" me; timeout 5 j';
  t.same(
    split(script)
      .map(({ program }) => program)
      .join(''),
    'abcdgfehsuij',
  );
  t.end();
});

t.test('just the branches that bash runs are listed', (t) => {
  const condition = fc.constantFrom(
    '[ "$ONE" = x ]',
    '[ "$ONE" != x ]',
    'test -z "$EMPTY"',
    '[ -n "$EMPTY" ]',
    '[ "${EMPTY:-no}" = yes -o 1 -lt 2 ]',
    '[[ $TWO == y* && -z $EMPTY ]]',
    '! [ "${TWO%% *}" = y ]',
    '[ "${ONE:+set}" ]',
    'false',
  );
  const { script } = fc.letrec((tie) => ({
    script: fc.oneof(
      { maxDepth: 3 },
      fc.nat(999).map((number) => `echo ${number}`),
      fc
        .tuple(
          fc.constantFrom(
            'if C; then A; fi',
            'if C; then A\nelse B; fi',
            'if false; then A; elif C; then B; fi',
            'C && { A; }',
            'C || ( A )',
            'case "$TWO" in x|z) A ;; y*) B ;; *) A ;; esac',
            'for v in a b; do A; done',
            '( C && exit 0; A )',
            '( f() { A; "$@"; }; f echo 7 )',
          ),
          condition,
          tie('script'),
          tie('script'),
        )
        .map(([form, C, A, B]) => form.replace(/[ABC]/g, (name) => ({ A, B, C })[name])),
    ),
  }));
  const text = `${fc.sample(script, { seed: 3, numRuns: 150 }).join('\n')}\ntrue`;
  const theirs = execFileSync('bash', ['-c', text], {
    env: { ...process.env, ...VARIABLES },
    encoding: 'utf8',
  });
  const echoes = split(text).filter(({ program }) => program === 'echo');
  t.equal(echoes.map(({ args }) => `${args[0]}\n`).join(''), theirs);
  t.ok(echoes.length > 100 && echoes.every(({ certain }) => certain));
  t.end();
});

t.test('a branch on something unknown may run, and the last chain of a step has to', (t) => {
  const certainIn = (script) => split(script).find(({ program }) => program === 'x')?.certain;
  t.equal(certainIn('if [ -d /a ]; then x; fi'), false);
  t.equal(certainIn('a || x'), false);
  t.equal(certainIn('command -v a && x; b'), false);
  t.equal(certainIn('case $(a) in b) x;; esac'), false);
  t.equal(certainIn('a || true && x; b'), true);
  t.equal(certainIn('test -n "$EMPTY" && x'), true);
  t.end();
});

t.test('a command knows its place, its directory, its output and whose output it takes', (t) => {
  const script = 'cd /a/b; v=$(date | tr -d x); cd ..; { echo "$v" ; } > out 2>&1';
  const echo = split(script).at(-1);
  t.match(echo, { cwd: '/a', outputs: ['out'], takes: [{ program: 'date' }, { program: 'tr' }] });
  t.equal(script.slice(echo.node.start, echo.node.end), 'echo "$v"');
  t.end();
});

t.test('scripts for cmd and PowerShell', (t) => {
  const listed = (script) =>
    split(script, { windows: true }).map(({ program, args }) => [program, ...args].join(' '));
  t.same(listed('C:\\bin\\Choco.exe install %ONE% && call npm.cmd i "a b"'), [
    'choco install x',
    'npm i a b',
  ]);
  t.same(listed(`$u = ('https://a/{0}' -f $env:ONE); if (1) { iwr -Uri $u }`), ['iwr -Uri https://a/x']);
  t.same(listed(`powershell -ExecutionPolicy Bypass -Command "$a = 'b'; scoop install $a"`), [
    'scoop install b',
  ]);
  const iex = split(`iex ((New-Object Net.WebClient).DownloadString('https://a'))`, { windows: true }).at(-1);
  t.match(iex.runs.at(-1), { program: 'downloadstring', args: ['https://a'] });
  t.end();
});

t.test('scripts that nest or grow without end are cut short', async (t) => {
  for (const unit of [
    '$(',
    '"$(',
    '<(',
    '(',
    '${',
    '`',
    'eval ',
    'sudo ',
    'a|',
    '"',
    'a=b ',
    '<<a\n',
    '\\\n',
    '- ',
    'if ',
    'case a in b) ',
    'f() ',
    '${a:-',
    'a=(',
    '$a=',
  ]) {
    for (const windows of [false, true])
      t.ok(Array.isArray(split(unit.repeat(5000), { windows })), JSON.stringify(unit));
  }
  await t.rejects(auditText(t, `FROM scratch\nRUN a=xx; ${'a=$a$a; '.repeat(60)}\n`), { code: 'limit' });
});
