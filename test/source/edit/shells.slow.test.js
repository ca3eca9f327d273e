// Runs steps before and after an edit in real shells.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { literalPath } from '../../../dist/lib/noise/remedy.js';
import { scratch } from '../../support/dsc.js';
import { editLastRun, editorOf } from '../../support/editing.js';
import { needs } from '../../support/tools.js';

/** Runs the RUN of a Dockerfile as a builder would. */
function runStep(text, shell, cwd) {
  const { form, words, heredocs } = editorOf(text).plan.dockerfile.instructions.at(-1);
  const [program, ...args] = form === 'json' ? words : [shell, '-c', heredocs[0]?.body ?? words[0]];
  const { status, stdout } = spawnSync(program, args, { cwd, encoding: 'utf8' });
  return { status, stdout };
}

const ENDINGS = [
  'X',
  'X;',
  'X # note',
  'X || true',
  'true && X',
  'X && echo next',
  'X; echo next',
  '! X',
  'X &',
  'X | cat',
  'exec sh -c "X"',
  'X && exit 0; echo next',
  'X; exit',
  'for a in 1 2; do X; echo $a; done',
  'if true; then X && echo next; fi',
  '( X; echo next )',
  '{ X; echo next; } >&1',
  'f() { X; echo next; }; f',
  'case a in a) X; echo next;; esac',
  'X && rm -rf nothing',
  'X || rm -rf nothing',
];

t.test(
  'a clean-up keeps the output and the exit status, and runs if the step succeeds',
  needs('bash'),
  async (t) => {
    const cwd = scratch(t);
    const log = join(cwd, 'log');
    const forms = [(code) => `RUN ${code}\n`, (code) => `RUN <<EOF\n${code.replaceAll('; ', '\n')}\nEOF\n`];
    const wrong = [];
    for (const [at, ending] of ENDINGS.entries()) {
      for (const code of ['true', '(exit 3)'].flatMap((one) =>
        ['', 'set -e; '].map((set) => set + ending.replace('X', one)),
      )) {
        for (const [index, form] of forms.entries()) {
          const shell = (at + index) % 2 ? 'sh' : 'bash';
          const text = `FROM a\n${form(code)}`;
          const edited = editLastRun(text, { kind: 'remove', paths: [log] });
          writeFileSync(log, '');
          const [before, after] = [text, edited].map((one) => runStep(one, shell, cwd));
          const isRight =
            JSON.stringify(before) === JSON.stringify(after) && (after.status !== 0 || !existsSync(log));
          if (!isRight) wrong.push({ edited, before, after });
        }
      }
    }
    t.strictSame(wrong, []);
  },
);

t.test('a path from an image stays text', needs('bash'), async (t) => {
  const names = [
    'a b',
    "it's",
    '$(touch pwned)',
    '`touch pwned`',
    '*',
    'a;b',
    '<<EOF',
    'back\\',
    '# x',
    '"',
    'é',
    '[a]',
    '{a,b}',
  ];
  for (const step of ['RUN true', 'RUN ["true"]', 'RUN ["sh", "-c", "true"]', 'RUN <<EOF\ntrue\nEOF']) {
    const cwd = scratch(t, Object.fromEntries([...names, 'a'].map((name) => [name, ''])));
    const paths = names.map((name) => literalPath(join(cwd, name)));
    const edited = editLastRun(`FROM a\n${step}\n`, { kind: 'remove', paths });
    t.equal(runStep(edited, 'bash', cwd).status, 0, step);
    t.same(readdirSync(cwd), ['a']);
  }
  const text = 'FROM a\nRUN true\n';
  t.equal(editLastRun(text, { kind: 'remove', paths: ['/a\nRUN evil'] }), text);
});
