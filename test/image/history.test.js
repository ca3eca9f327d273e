import t from 'tap';
import { baseLayerCount, layerSteps, stepText } from '../../dist/lib/image/manifest/history.js';

const HASH = 'a'.repeat(64);

t.test("every builder's step reads as a Dockerfile's, without build arguments", async (t) => {
  for (const [createdBy, step] of [
    ['RUN |1 TOKEN=s e c /bin/sh -c make # buildkit', 'RUN make'],
    ['|2 A=1 B=2 /bin/tool x', 'RUN /bin/tool x'],
    ['/bin/sh -c make|clamp-mtime=0', 'RUN make'],
    [`/bin/sh -c #(nop) COPY --chown=1:1file:${HASH} in /d `, 'COPY --chown=1:1 <file> /d'],
    ['/bin/sh -c #(nop)  ENV A=1', 'ENV A=1'],
    ['COPY a /d # buildkit', 'COPY a /d'],
    ['jib-maven-plugin:3.4', 'jib-maven-plugin:3.4'],
  ]) {
    t.equal(stepText(createdBy), step);
  }
});

const step = (created_by, more) => ({ created_by, ...more });
const empty = (created_by, more) => step(created_by, { empty_layer: true, ...more });

t.test('steps of layers', async (t) => {
  t.strictSame(layerSteps({ history: [step('COPY a /'), empty('ENV A=1'), step('RUN x')] }, 2), [
    'COPY a /',
    'RUN x',
  ]);
  t.strictSame(
    layerSteps({ history: [empty('COPY a /'), empty('RUN x'), step('CMD y')] }, 1),
    ['COPY a /; RUN x'],
    'in one layer',
  );
  t.strictSame(layerSteps({ history: [step('COPY a /')] }, 2), [], 'none where the history undercounts');
});

t.test('layers of the base image', async (t) => {
  const count = (history, ownSteps) =>
    baseLayerCount({ config: { history }, layers: history.filter((entry) => !entry.empty_layer) }, ownSteps);
  const base = [
    step(`/bin/sh -c #(nop) ADD file:${HASH} in / `),
    step('/bin/sh -c apt-get install x'),
    empty('/bin/sh -c #(nop)  CMD ["bash"]'),
  ];
  t.equal(count([...base, step('WORKDIR /app'), step('COPY . .')]), 2);
  t.equal(count([...base, step('WORKDIR /app'), step('COPY . .')], 1), 2, 'with the Dockerfile at hand');
  t.equal(
    count([
      step('x'),
      step('/bin/sh -c a', { comment: 'FROM localhost/base:1' }),
      step('/bin/sh -c b', { comment: 'FROM 0123456789ab' }),
    ]),
    1,
  );
  t.equal(count([step('COPY a /'), step('RUN x')]), undefined, 'no sign of one');
});
