// Which files a build reads, beyond the recorded cases.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { sourceChecksum } from '../../dist/lib/source/index.js';
import { readerOf } from '../../dist/lib/source/context-reader.js';
import { Source } from '../../dist/lib/source/source.js';
import { must, scratch } from '../support/dsc.js';
import { kindsOf, pathsOf, sourceOf } from '../support/source.js';

const TREE = { a: 'a', b: 'b', 'src/x.js': 'x', 'src/x.md': 'md', 'src/lib/y.js': 'y' };
const SRC = ['src/lib/y.js', 'src/x.js', 'src/x.md'];
const ALL = ['Dockerfile', 'a', 'b', ...SRC];
const PIN = `@sha256:${'0'.repeat(64)}`;
const build = (t, text, files, recipe, options) =>
  sourceOf(t, { ...TREE, Dockerfile: text, ...files }, recipe, options);

t.test('what each kind of instruction reads', async (t) => {
  for (const [lines, paths] of Object.entries({
    'RUN --mount=target=/m x': ALL,
    'RUN --mount=type=bind,src=src/lib,target=/m --mount=Source=a,target=/a x': ['a', 'src/lib/y.js'],
    'ARG S=a\nRUN --mount=\'"source=$S",target=/m\' x': ['a'],
    'RUN --mount=type=cache,target=/c --mount=type=secret,id=a,source=a --mount=type=tmpfs,target=/t x': [],
    'COPY a /\nFROM scratch\nRUN --mount=from=first,target=/m x': ['a'],
    'COPY a /\nFROM scratch\nRUN --mount=type=cache,from=FIRST,target=/m x': ['a'],
    'COPY --parents src/**/*.js /d/': ['src/lib/y.js', 'src/x.js'],
    'COPY --parents src/./lib a /d/': ['a', 'src/lib/y.js'],
    'COPY --parents=false src/**/*.js /d/': ['src/lib/y.js'],
    'COPY --exclude=*.js src /d': ['src/lib/y.js', 'src/x.md'],
    'COPY --exclude=**/*.js --exclude=!lib/y.js s* /d': ['src/lib/y.js', 'src/x.md'],
    'COPY <<a b /d/\nCOPY src /\na': ['b'],
    'COPY ../../a /': ['a'],
    'ADD https://example.test/b git@example.test:a/b.git a /d/': ['a'],
    'ONBUILD COPY $F /\nFROM first AS child\nCOPY b /\nFROM child': ALL,
    'ENV F=a\nONBUILD COPY $F /\nFROM first AS child\nENV F=b\nFROM child': ['a'],
    'COPY a /\nFROM scratch AS p\nONBUILD COPY --from=first / /\nFROM p': ['a'],
    'ENV F=a\nARG F=b\nCOPY $F /': ['b'],
    'ENV F=a\nARG F=b\nFROM first\nCOPY $F /': ['a'],
    'ARG F=a G=$F\nFROM first\nCOPY $G /': ['a'],
    'FROM scratch AS a\nARG TARGETSTAGE\nCOPY $TARGETSTAGE /': ['a'],
    'COPY missing /\nFROM scratch\nCOPY a /': ['a'],
  })) {
    t.same(pathsOf(await build(t, `FROM scratch AS first\n${lines}\n`)), paths, JSON.stringify(lines));
  }
});

t.test('named contexts', async (t) => {
  const files = {
    'lib/one': '1',
    'lib/two': '2',
    'lib/hid': 'h',
    'lib/.dockerignore': 'hid\n.*',
    '.dockerignore': 'one',
  };
  const read = async (text, buildContexts) => pathsOf(await build(t, text, files, { buildContexts }));
  t.same(await read('FROM scratch\nCOPY --from=lib one /', { lib: 'lib', unused: 'nowhere' }), ['lib:one']);
  t.same(await read('FROM alpine:latest', { 'docker.io/library/alpine': 'lib' }), [
    'alpine:one',
    'alpine:two',
  ]);
  t.same(await read('FROM scratch AS s\nCOPY a /\nFROM scratch\nCOPY --from=s two /', { s: 'lib' }), [
    's:two',
  ]);
  const layout = await build(
    t,
    'FROM base',
    { 'oci/index.json': '{}' },
    { buildContexts: { base: 'oci-layout://oci:1' } },
  );
  t.same(pathsOf(layout), ['base:index.json']);
  const image = await build(t, 'FROM base', {}, { buildContexts: { base: `docker-image://a${PIN}` } });
  t.same([image.images, image.warnings], [[{ line: 1, reference: `a${PIN}`, digest: PIN.slice(1) }], []]);
});

t.test('links stay inside the context', async (t) => {
  const outside = scratch(t, { secret: 'secret' });
  const links = {
    out: { link: `${outside}/secret` },
    up: { link: '../../../../a' },
    loop: { link: 'loop/x' },
    'src/self': { link: '.' },
  };
  t.same(pathsOf(await build(t, 'FROM scratch\nCOPY up /', links)), ['a', 'up']);
  t.match(
    (await build(t, 'FROM scratch\nCOPY . /', links)).files.find(({ path }) => path === 'out'),
    { type: 'symlink', hash: undefined },
  );
  for (const source of ['out', 'ou*']) {
    await t.rejects(build(t, `FROM scratch\nCOPY ${source} /`, links), {
      message: /:2: out is a link to nothing/,
    });
  }
  await t.rejects(build(t, 'FROM scratch', links, { extraPaths: ['out'] }), { message: /link to nothing/ });
  await t.rejects(build(t, 'FROM scratch\nCOPY loop /', links), {
    code: 'bad-source',
    message: /:2: loop: .*form a loop/,
  });
});

t.test('a source that is missing or ignored stops it', async (t) => {
  await t.rejects(build(t, 'FROM scratch\nCOPY A /'), {
    code: 'bad-source',
    message: /Dockerfile:2: A is not in/,
  });
  await t.rejects(build(t, 'FROM scratch\nCOPY --parents src/none /'), { message: /src\/none is not in/ });
  await t.rejects(build(t, 'FROM scratch\nRUN --mount=source=s*,target=/m x'), { message: /s\* is not in/ });
  await t.rejects(build(t, 'FROM scratch\nCOPY src/x.js /', { '.dockerignore': '#\nsrc' }), {
    message: /by .*\.dockerignore:2/,
    hint: /!src\/x\.js/,
  });
  await t.rejects(build(t, 'FROM scratch\nCOPY a /', { '.dockerignore': 'b\nobj\\' }), {
    code: 'bad-source',
    message: /\.dockerignore:2: .*backslash/,
  });
});

t.test('--extra-path and --ignore-path', async (t) => {
  const files = {
    'app/Dockerfile': 'FROM scratch\nCOPY made-later x /',
    'app/x/one': '1',
    'app/x/stamp': 's',
    'app/hid': 'h',
    'app/.dockerignore': 'hid',
  };
  const recipe = {
    context: 'app',
    extraPaths: ['./hid', '../src/', '../a'],
    ignorePaths: ['x/stamp', './made-later/', '../src/x.md'],
  };
  t.same(pathsOf(await build(t, '', files, recipe)), [
    'hid',
    'x/one',
    '..:a',
    '../src:lib/y.js',
    '../src:x.js',
  ]);
  t.same(pathsOf(await sourceOf(t, TREE, { noDockerfile: true, extraPaths: ['src'] })), SRC);
  await t.rejects(sourceOf(t, TREE, { noDockerfile: true }), { code: 'usage', hint: /--extra-path/ });
  await t.rejects(sourceOf(t, TREE, { noDockerfile: true, extraPaths: ['../none'] }), { code: 'not-found' });
});

t.test('Docker and buildah', async (t) => {
  const text = 'FROM scratch\nCOPY a* b* /';
  const files = { '.dockerignore': 'a', '.containerignore': 'b' };
  const byDefault = await build(t, text, files);
  t.same(pathsOf(byDefault), ['b']);
  t.match(byDefault.warnings, [{ kind: 'builder', message: /buildah would also read .*a\. .*--builder/ }]);
  t.match(await sourceOf(t, { ...TREE, ...files, Containerfile: text }), {
    builder: 'buildah',
    files: [{ path: 'a' }],
    warnings: [{ kind: 'builder' }],
  });
  t.same(kindsOf(await build(t, text, files, { builder: 'docker' })), [], 'no warning once one is chosen');
  t.same(kindsOf(await build(t, text, { '.dockerignore': 'a' })), [], 'or where they agree');
  t.match((await build(t, text, { Containerfile: text })).warnings, [
    { message: /buildah would build .*Containerfile/ },
  ]);
  const buildah = async (more, recipe, lines = text) =>
    pathsOf(await build(t, lines, more, { builder: 'buildah', ...recipe }));
  t.same(await buildah({ ...files, 'Dockerfile.containerignore': '' }), ['a', 'b']);
  t.same(await buildah({ ...files, mine: '*' }, { ignoreFile: 'mine' }), []);
  t.same(
    await buildah({ '.dockerignore': '\ufeffa' }),
    ['a', 'b'],
    'a byte-order mark spoils its first rule',
  );
  t.same(
    await buildah(files, {}, 'FROM scratch\nRUN --mount=source=b,target=/m x'),
    ['b'],
    'a mount is not filtered',
  );
  t.same(await buildah({}, {}, 'FROM scratch AS s\nCOPY a /\nFROM scratch\nARG S=s\nCOPY --from=$S / /'), [
    'a',
  ]);
  t.same(await buildah({}, {}, 'FROM scratch\nCOPY **/*.js /'), ['src/lib/y.js', 'src/x.js']);
  await t.rejects(sourceOf(t, { 'Containerfile.in': text }), { code: 'unsupported', hint: /cpp -E .*-f -/ });
});

t.test('what it cannot see is named, covered where that helps, and refused by strict', async (t) => {
  for (const [text, kinds, paths, files] of [
    ['FROM alpine\nCOPY --from=busybox /a /', ['unpinned-image', 'unpinned-image'], []],
    ['FROM scratch\nADD https://me:hunter2@example.test/a?hunter2 /', ['remote-source'], []],
    ['FROM scratch\nADD https://example.test/a.git#main /', ['remote-source'], []],
    [`FROM a${PIN}\nARG F\nCOPY src/\${F:-x.js} /`, ['base-variable'], ALL],
    [`FROM node:onbuild${PIN}`, ['onbuild'], ALL],
    ['#syntax=example.test/other\nany: language', ['foreign-syntax'], ALL],
    ['FROM scratch\nCOPY src /', ['ignore-rule'], SRC, { '.dockerignore': 'src\\lib' }],
  ]) {
    const result = await build(t, text, files, { builder: 'docker' });
    t.same([kindsOf(result), pathsOf(result)], [kinds, paths], text);
    t.notMatch(JSON.stringify(result.warnings), /hunter2/);
    await t.rejects(build(t, text, files, {}, { strict: true }), {
      code: 'bad-source',
      message: /file:\d: |ignore:1: /,
      hint: /--strict/,
    });
  }
  const sound = [
    '# syntax=docker/dockerfile:1',
    `FROM a${PIN}`,
    'ARG F=a',
    'ENV PATH=/x:$PATH',
    'COPY ${F:-$UNKNOWN} $HOME/',
    `ADD --checksum=${PIN.slice(1)} https://example.test/a /`,
    `ADD https://example.test/a.git#${'a'.repeat(40)}:docs /`,
  ];
  t.match(await build(t, sound.join('\n'), {}, {}, { strict: true }), {
    files: { length: 1 },
    warnings: { length: 0 },
  });
  t.same(kindsOf(await build(t, 'FROM scratch\nARG TARGETOS\nCOPY $TARGETOS* /', {}, {}, { strict: true })), [
    'platform',
  ]);
});

t.test('odd files', { skip: process.platform !== 'linux' }, async (t) => {
  const context = scratch(t, {
    Dockerfile: 'FROM scratch\nCOPY d /',
    'd/.dsc-0123456789abcdef.tmp': '',
    'd/line\nbreak': '',
  });
  await must('sh', ['-c', 'mkfifo d/pipe && mkdir d/empty'], { cwd: context });
  writeFileSync(Buffer.from(`${context}/d/\xff`, 'latin1'), 'x');
  const { files } = await sourceChecksum({ context });
  t.same(
    files.map(({ path, type }) => [path, type]),
    [
      ['d/empty', 'directory'],
      ['d/line\nbreak', 'file'],
      ['d/pipe', 'fifo'],
      ['d/\\xff', 'file'],
    ],
  );
});

t.test('whether a file that does not exist yet would be read', async (t) => {
  const readerIn = async (files, recipe) => {
    const context = scratch(t, { ...TREE, ...files });
    const reader = readerOf(
      await (await Source.open({ context, ...recipe })).evaluate(),
      join(context, 'src/dsc.lock'),
    );
    return reader && [reader.line, reader.ignoreFile?.slice(context.length + 1), reader.pattern];
  };
  const Dockerfile = 'FROM scratch\nCOPY a /\nCOPY src/*.lock /';
  t.same(await readerIn({ Dockerfile }), [3, '.dockerignore', 'src/dsc.lock']);
  t.same(await readerIn({ Dockerfile, 'Dockerfile.dockerignore': '' }), [
    3,
    'Dockerfile.dockerignore',
    'src/dsc.lock',
  ]);
  t.equal(await readerIn({ Dockerfile, '.dockerignore': 'src/dsc.lock' }), undefined);
  t.equal(await readerIn({ Dockerfile: 'FROM scratch\nCOPY src/*.js /' }), undefined);
  t.same(await readerIn({}, { noDockerfile: true, extraPaths: ['.'] }), [
    undefined,
    undefined,
    'src/dsc.lock',
  ]);
});
