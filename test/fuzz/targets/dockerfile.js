// The Dockerfile parser, the expansion of variables and the plan of stages.
import assert from 'node:assert';
import { resolveLimits } from '../../../dist/lib/base/limits.js';
import { makePlan } from '../../../dist/lib/source/plan/plan.js';
import { textOf } from '../../../dist/lib/source/text.js';
import { planWarnings } from '../../../dist/lib/source/warnings.js';

const limits = resolveLimits({ 'variable-size': 2 ** 14 });

export const words = [
  ...[
    '\nFROM ',
    ' AS ',
    '\nCOPY ',
    '\nADD ',
    '\nRUN ',
    '\nARG ',
    '\nENV ',
    '\nONBUILD ',
    '--from=',
    '--mount=',
    '--parents ',
  ],
  ...[
    '\\\n',
    '\r\n',
    '<<E',
    '<<-"E"',
    '\nE\n',
    '${',
    '$A',
    ':-',
    '##',
    '%',
    '//',
    '}',
    '*',
    '"',
    "'",
    '["',
    '"]',
    '# escape=`\n',
  ],
];

export const seeds = () =>
  [
    '# syntax=docker/dockerfile:1\nARG A=b\nFROM --platform=$BUILDPLATFORM x:$A AS one\nARG A\nENV B="$A c" C=${A:-${D+e}}\nCOPY --chown=$A ["a b", "${B%%c*}", "/"]\nONBUILD COPY --from=x a b\nFROM one\nWORKDIR ${C/b/$B}\n',
    'FROM scratch AS a\nRUN --mount=type=bind,"source=a,b" \\\n # c\n <<E cat 3<<-\'F\'\n$A\nE\n\tF\nCOPY <<E a /\n${A#?}\nE\nFROM a\nADD https://x/y.git#z /\nCOPY --from=0 --exclude=*.a b c\nHEALTHCHECK --retries=1 CMD ["a"]\n',
  ].map((text) => Buffer.from(text));

function definitions(text, builder) {
  const plan = makePlan({ text, file: 'Dockerfile', builder, recipe: { context: '.' }, limits });
  planWarnings(plan, false);
  return !plan.foreign && plan.stages.map(({ steps }) => steps.map(({ definition }) => definition));
}

export function check(bytes) {
  const text = textOf(bytes);
  for (const builder of ['buildah', 'docker']) {
    assert.deepStrictEqual(
      definitions(`${text}\n\n# A comment at the end changes nothing.\n`, builder),
      definitions(text, builder),
    );
  }
}
