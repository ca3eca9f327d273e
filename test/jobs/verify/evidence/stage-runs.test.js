// Which RUN lines of a build stage leave an edited file provably stale.
import t from 'tap';
import { scratch } from '../../../support/dsc.js';
import { evidenceOf, subjectsOf } from '../../../support/evidence.js';
import { imageFile } from '../../../support/images.js';

const history = [{ created_by: 'COPY /app /app # buildkit', comment: 'buildkit.dockerfile.v0' }];
const image = await imageFile(t, { layers: [{ 'app/main.js': 'old' }], config: { history } });

async function isStaleAfter(lines) {
  const Dockerfile = `FROM base AS build\nWORKDIR /app\nCOPY main.js .\n${lines}\nFROM scratch\nCOPY --from=build /app /app\n`;
  const evidence = await evidenceOf(image, { context: scratch(t, { Dockerfile, 'main.js': 'new' }) });
  return subjectsOf(evidence).length > 0 ? true : evidence.notChecked.length === 0 && 'passed in silence';
}

t.test('a RUN that cannot have changed its content', async (t) => {
  for (const run of [
    'RUN echo "$VERSION" > version && mkdir -p /out; cp main.js /out/',
    'RUN chmod -R a+r /app && chown 1:1 main.js',
    'RUN ["/bin/busybox", "rm", "-rf", "/tmp/x"]',
    'RUN <<EOF\nset -e\ncat main.js | tee /copy\nEOF',
  ])
    t.equal(await isStaleAfter(run), true, run);
});

t.test('a RUN that may have', async (t) => {
  for (const run of [
    'RUN make',
    'RUN echo old >main.js',
    'RUN echo old > "$FILE"',
    'RUN echo $(make)',
    'RUN echo "`make`"',
    'RUN cp /old/* /app',
    'RUN cp -t /app /old/main.js',
    'RUN cd / && echo old > app/main.js',
    'RUN mv /a/main.js ./*.js',
    'RUN ./test',
    'RUN X=1 make',
    'RUN true & make',
    'RUN cat <<EOF > main.js\nold\nEOF',
    'RUN <<EOF\n#!/usr/bin/make\ntrue\nEOF',
    'SHELL ["/build"]\nRUN true',
    'COPY --from=other /x /app',
    'ARG TO=/elsewhere\nCOPY Dockerfile $TO',
  ])
    t.equal(await isStaleAfter(run), false, run);
});
