import t from 'tap';
import { compareMarkdown } from '../../../dist/lib/report/compare/markdown.js';
import { compareText } from '../../../dist/lib/report/compare/text.js';
import { textStyle } from '../../../dist/lib/report/style.js';
import { compareImages } from '../../support/compare.js';
import { dsc, scratch } from '../../support/dsc.js';

const DOCKERFILE = `FROM builder AS build
WORKDIR /src
RUN ./configure
RUN gcc -o app main.c

FROM scratch
COPY --from=build /src/app /bin/
RUN make-settings
`;

const built = (turn) => ({
  layers: [{ 'bin/app': `program ${turn}` }, { 'etc/settings': `settings ${turn}` }],
  steps: ['COPY /src/app /bin/ # buildkit', 'RUN /bin/sh -c make-settings # buildkit'],
});

t.test('with a source, a difference has its line, in the stage that made the file', async (t) => {
  const source = { context: scratch(t, { Dockerfile: DOCKERFILE }) };
  const result = await compareImages(t, built('a'), built('b'), { source });
  t.same(
    result.differences.map((one) => one.source),
    [
      { line: 4, instruction: 'RUN gcc -o app main.c', stage: 'build', path: '/src/app', copiedAt: [7] },
      { line: 8, instruction: 'RUN make-settings', stage: '1' },
    ],
  );
  const text = compareText(result, textStyle(false));
  t.match(text, 'layer 1, line 4 in stage build, copied by line 7: RUN gcc -o app main.c');
  t.match(text, 'layer 2, line 8: RUN make-settings');
});

t.test('the Dockerfile of another image gives a warning, and no lines', async (t) => {
  const source = { context: scratch(t, { Dockerfile: 'FROM scratch\nRUN one\nRUN two\nADD x /\n' }) };
  const { differences, warnings } = await compareImages(t, built('a'), built('b'), { source });
  t.notOk(differences.some((one) => one.source));
  t.match(warnings, [/does not match the images' history/]);
});

t.test('a source flag needs --source, and a missing Dockerfile is reported first', async (t) => {
  t.match(await dsc(['compare', 'a', 'b', '--target', 'x']), { code: 2, stderr: /without --source/ });
  t.match(await dsc(['compare', 'a', 'b', '--source', scratch(t)]), { code: 2, stderr: /Dockerfile/ });
});

t.test('a shortened report names every step that needs a fix', async (t) => {
  const steps = Array.from({ length: 30 }, (_, at) => `RUN step-${at}-end`);
  const layer = (at, turn) => ({
    [at % 2 ? 'var/log/dpkg.log' : 'root/.npm/_logs/debug.log']: `${at} ${turn}`,
    ...(at % 3 === 0 && Object.fromEntries(Array.from({ length: 20 }, (_, n) => [`d${at}/${n}`, turn]))),
  });
  const image = (turn) => ({ steps, layers: steps.map((_, at) => layer(at, turn)) });
  const result = await compareImages(t, image('a'), image('b'));
  for (const report of [compareText(result, textStyle(false)), compareMarkdown(result)])
    t.same(
      steps.filter((step) => !report.includes(step)),
      [],
    );
});
