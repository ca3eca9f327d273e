import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import t from 'tap';
import { commandsOf } from '../../dist/lib/source/shell/commands.js';
import { resolveLimits } from '../../dist/lib/base/limits.js';
import { Budget } from '../../dist/lib/source/dockerfile/expand.js';
import { auditText } from '../support/auditing.js';

const VARIABLES = { ONE: 'x', TWO: 'y z' };
const split = (script) => commandsOf(script, (name) => VARIABLES[name], new Budget(resolveLimits()));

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
  ]) {
    t.ok(Array.isArray(split(unit.repeat(100_000))), JSON.stringify(unit));
  }
  await t.rejects(auditText(t, `FROM scratch\nRUN a=xx; ${'a=$a$a; '.repeat(60)}\n`), { code: 'limit' });
});
