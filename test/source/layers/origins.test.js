import t from 'tap';
import { originsOf } from '../../../dist/lib/source/layers/index.js';
import { Source } from '../../../dist/lib/source/source.js';
import { scratch } from '../../support/dsc.js';

const Dockerfile = [
  'FROM golang AS build',
  'WORKDIR /src',
  'COPY . .',
  'RUN go build -o /out/server',
  'RUN make docs',
  'FROM scratch AS bundle',
  'COPY --from=build /out/ /bin/',
  'FROM debian',
  'COPY --from=bundle /bin/server /usr/bin/',
  'WORKDIR /app',
  'COPY --from=build /src .',
  'RUN useradd app',
].join('\n');
const plan = (await Source.open({ context: scratch(t, { Dockerfile, 'main.go': '' }) })).plan();

/** A step that starts with `-` made no layer. */
function imageOf(...steps) {
  const history = steps.map((step) => ({ created_by: step.replace(/^-/, ''), empty_layer: step[0] === '-' }));
  return { config: { history }, layers: history.filter((entry) => !entry.empty_layer) };
}
const lineOf = ({ instruction }) => instruction?.line;
const traced = (origins, layer, path) => {
  const { step, via, path: before } = origins.fileOrigin(layer, path);
  return [lineOf(step), before, via.map(lineOf)];
};

t.test('each layer gets its line, and each file the line that made it', async (t) => {
  const origins = originsOf(
    imageOf('ADD root /', '-CMD sh', 'COPY a b', '-WORKDIR /app', 'COPY c d', 'RUN x'),
    plan,
  );
  t.same([origins.baseLayers, origins.layers.map(lineOf)], [1, [undefined, 9, 11, 12]]);
  t.same(traced(origins, 1, 'usr/bin/server'), [4, '/out/server', [9, 7]], 'the RUN that names it');
  t.same(traced(origins, 2, '/app/site/index.html'), [5, '/src/site/index.html', [11]], 'else the last RUN');
  t.same(traced(origins, 2, 'app/main.go'), [3, '/src/main.go', [11]], 'a file of the context');
  t.same(traced(origins, 3, 'etc/passwd'), [12, '/etc/passwd', []]);
  t.equal(origins.fileOrigin(0, 'bin/sh'), undefined, 'none in the base image');
});

t.test('a layer that buildah folded has all its steps', async (t) => {
  const nop = '-/bin/sh -c #(nop) COPY file:0 in /';
  const origins = originsOf(imageOf('ADD root /', nop, nop, '/bin/sh -c useradd app'), plan);
  t.same([origins.layers[1].steps.map(lineOf), origins.layers[1].instruction], [[9, 11, 12], undefined]);
  t.same(traced(origins, 1, 'usr/bin/server'), [4, '/out/server', [9, 7]]);
});

t.test('a Dockerfile that does not fit the history gives no lines', async (t) => {
  const origins = originsOf(imageOf('COPY', 'RUN x', 'COPY'), plan);
  t.same([origins.matches, origins.fileOrigin(2, 'a')], [false, undefined]);
});
