// More shapes, as in evidence-shapes.js: stages, named contexts, heredocs and edited Dockerfiles, for current builders.
import { readFileSync } from 'node:fs';
import { currentDocker } from './current-docker.js';
import { bundle, FROM, fsop } from './evidence-shapes.js';

const BUSYBOX = 'COPY busybox /bin/sh';

/** A static shell, for the shapes whose RUN is a script. */
async function shell() {
  const { MODERN_DOCKER_BUSYBOX } = await currentDocker('classic');
  return { busybox: { content: readFileSync(MODERN_DOCKER_BUSYBOX), mode: 0o755 } };
}

export const currentShapes = async () => ({
  'files through a chain of stages': {
    files: { 'x.tar': await bundle('one') },
    lines: [
      'FROM scratch AS one',
      'WORKDIR /src',
      'COPY --chown=5:6 a.txt run.sh ./',
      'COPY app app',
      'COPY --chmod=640 conf /conf/',
      'COPY b.txt /src/app/main.js',
      'ADD x.tar /unpacked',
      'FROM one AS two',
      'COPY empty /src',
      'FROM scratch AS three',
      'COPY --from=two /src /deep/src',
      'FROM scratch',
      'COPY --from=three /deep/ /all/',
      'COPY --from=one /conf/*.ini /etc/',
      'COPY --from=0 --chown=7:7 src/a.txt /renamed',
      'COPY --from=one /unpacked /u',
    ],
    stale: {
      renamed: { 'a.txt': 'edited' },
      'all/src/run.sh': { 'run.sh': 0o644 },
      'all/src/app/main.js': { 'b.txt': 'edited' },
      'all/src/app/new.js': { 'app/new.js': 'new' },
      'all/src/app/lib/util.js': { 'app/lib/util.js': null },
      'all/src/a.txt': ['5:6', '5:5'],
      'all/src/empty': ['COPY empty /src\n', ''],
      'etc/dev.ini': ['=640', '=644'],
      'etc/prod.ini': { '.dockerignore': 'conf/prod.ini' },
      'u/pkg/one': { 'x.tar': await bundle('1') },
    },
  },
  'stages on a base image, with its links and folders': {
    lines: [
      `${FROM} AS build`,
      'COPY a.txt /usr/lib/twice',
      'COPY b.txt /lib/twice',
      'COPY run.sh /srv',
      'COPY conf/dev.ini /etc/localtime',
      'COPY app /app',
      'COPY conf /conf',
      FROM,
      'WORKDIR /conf',
      'COPY --from=build /usr/lib/twice /twice',
      'COPY --from=build /srv /from-srv',
      'COPY --from=build /etc /from-etc',
      'COPY --from=build /conf /conf',
    ],
    stale: { 'conf/prod.ini': { 'conf/prod.ini': 'edited' } },
    layered: { 'conf/dev.ini': ['COPY conf /conf', 'COPY conf/prod.ini /conf/'] },
  },
  'a RUN in the stage': {
    files: await shell(),
    lines: [
      'FROM scratch AS simple',
      BUSYBOX,
      'COPY conf /out',
      'RUN echo "changed" > /out/dev.ini && echo made >> /out/made',
      `${FROM} AS opaque`,
      'COPY a.txt b.txt run.sh /out/',
      fsop('write', '/out/a.txt', 'changed', 'rm', '/out/run.sh'),
      'COPY app/main.js /out/',
      'FROM scratch',
      'COPY --from=opaque /out /opaque',
      'COPY --from=simple /out /simple',
      'COPY --from=simple / /whole',
    ],
    soundWarning: /source: \/opaque\/a.txt$/,
    stale: {
      'simple/prod.ini': { 'conf/prod.ini': 'edited' },
      'opaque/main.js': { 'app/main.js': 'edited' },
    },
    warns: { '/opaque/b.txt': { 'b.txt': 'edited' } },
  },
  'a named context': {
    context: 'conf',
    lines: [
      'FROM scratch AS build',
      'COPY --from=named dev.ini /',
      'FROM scratch',
      'COPY --from=build / /a',
      'COPY --from=named prod.ini /b',
    ],
    stale: { 'a/dev.ini': { 'conf/dev.ini': 'edited' }, b: { 'conf/prod.ini': 'edited' } },
  },
  'FROM a named context': {
    only: ['buildx'],
    context: 'app',
    lines: ['FROM named AS build', 'FROM named', 'COPY a.txt /', 'COPY --from=build /lib/util.js /util'],
    stale: {
      'main.js': { 'app/main.js': 'edited' },
      util: { 'app/lib/util.js': 'edited' },
      abs: { 'app/abs': null },
    },
  },
  'steps that were removed, on scratch': {
    lines: [
      'FROM scratch',
      'COPY b.txt /app/',
      'COPY a.txt /app/',
      'COPY run.sh /',
      'WORKDIR /app',
      'LABEL a=1 b=2',
    ],
    stale: {
      'app/b.txt': ['COPY b.txt /app/\n', ''],
      'run.sh': ['COPY run.sh /\n', ''],
      WorkingDir: ['WORKDIR /app', ''],
    },
    buildx: { stale: { 'Labels.b': [' b=2', ''] } },
  },
  'steps that were removed, on a base image': {
    lines: [
      FROM,
      'WORKDIR /app',
      'COPY b.txt .',
      'COPY a.txt .',
      fsop('write', '/made', 'x'),
      'COPY run.sh /',
      'COPY empty /e/',
      'USER 5',
      'ENV A=1',
      'EXPOSE 80',
      'CMD ["x"]',
    ],
    stale: { User: ['USER 5', ''], 'ExposedPorts.80/tcp': ['EXPOSE 80', ''], Cmd: ['CMD ["x"]', ''] },
    layered: {
      'app/b.txt': ['COPY b.txt .\n', ''],
      'app/a.txt': ['COPY a.txt .\n', ''],
      'run.sh': ['COPY run.sh /\n', ''],
      'e/empty': ['COPY empty /e/\n', ''],
    },
    warns: { 'other RUN, COPY and ADD steps': [fsop('write', '/made', 'x'), ''] },
    buildx: { stale: { 'Env.A': ['ENV A=1', ''] } },
    'current-buildah': { warns: { 'another base image': [FROM, 'FROM other'] } },
  },
  'a first step that was removed': {
    lines: [FROM, 'COPY b.txt /app/', 'COPY a.txt /app/'],
    warns: { 'a step that is not in': ['COPY b.txt /app/\n', ''] },
  },
  'all of --chmod': {
    lines: ['FROM scratch', 'COPY --chmod=4755 a.txt /suid', 'COPY --chmod=755 a.txt /plain'],
    stale: { suid: ['4755', '0755'], plain: ['=755', '=2755'] },
    buildx: { stale: { plain: ['=755', '=u+s'] } },
  },
  'a symbolic --chmod, which Docker 26 ignores': {
    only: ['buildx'],
    lines: ['FROM scratch', 'COPY --chmod=a+x a.txt /a'],
    stale: { a: ['a+x', 'u=rw,go='] },
  },
  '--exclude': {
    except: ['buildx'],
    files: { '.dockerignore': 'conf/dev.ini\n!conf/*.ini\n' },
    lines: ['FROM scratch', 'COPY --exclude=*.js app /a', 'COPY --exclude=**/dev.ini conf /c', 'COPY app /b'],
    stale: {
      'b/main.js': ['COPY app', 'COPY --exclude=**/*.js app'],
      'b/lib/util.js': ['COPY app', 'COPY --exclude=app/lib app'],
    },
  },
  'HEALTHCHECK, STOPSIGNAL and SHELL': {
    lines: [
      FROM,
      'COPY a.txt /',
      'HEALTHCHECK --interval=1m30s --retries=3 CMD check  "a b"',
      'STOPSIGNAL SIGINT',
      'SHELL ["/bin/sh", "-ec"]',
    ],
    stale: { StopSignal: ['SIGINT', 'SIGTERM'] },
    layered: { Healthcheck: ['1m30s', '1m'], Shell: ['-ec', '-c'], StopSignal: ['STOPSIGNAL SIGINT', ''] },
    'current-buildah': { warns: { 'another HEALTHCHECK': ['1m30s', '1m'], 'another SHELL': ['-ec', '-c'] } },
  },
  heredocs: {
    files: await shell(),
    lines: [
      'FROM scratch',
      BUSYBOX,
      'RUN <<EOF\necho one > /one\necho more >> /one\nEOF',
      'RUN read x <<-END && echo $x > /two\n\ttwo\nEND',
      'RUN <<EOF\n#!/bin/sh\necho three > /three\nEOF',
      'RUN --mount=target=/context echo four > /four && echo five > /five',
      'RUN echo six > /six && echo seven > /seven',
      'COPY <<EOF /note\ntext\nEOF',
    ],
    stale: { note: ['text\nEOF', 'edited\nEOF'] },
    warns: {
      ':15: the image': ['echo six > /six && ', ''],
      'another command': [' && echo seven > /seven', ''],
    },
    buildx: { warns: { ':3: the image': ['echo one > /one\n', ''], ':7: the image': ['\ttwo', '\t2'] } },
  },
  'a platform with a variant': {
    flags: ['--platform', 'linux/arm/v7'],
    lines: [
      'FROM scratch AS for-armv7',
      'ARG TARGETVARIANT',
      'COPY a.txt /$TARGETVARIANT',
      'FROM for-$TARGETARCH$TARGETVARIANT',
    ],
    stale: { v7: { 'a.txt': 'edited' } },
  },
  'two arguments on one line': {
    files: { 'b.txt': 'not a' },
    lines: ['FROM scratch', 'ARG A=b B=${A:-a}', 'COPY $B.txt /x', 'ENV C=$B'],
    flags: ['--provenance', 'mode=max'],
    only: ['buildx'],
  },
  'arguments that only the provenance has': {
    only: ['buildx'],
    lines: ['FROM scratch', 'ARG FILE', 'ARG V=dev', 'COPY $FILE.txt /x', 'ENV V=$V'],
    flags: ['--provenance', 'mode=max', '--build-arg', 'FILE=b', '--build-arg', 'V=1.2'],
    stale: { x: { 'b.txt': 'edited' } },
  },
});
