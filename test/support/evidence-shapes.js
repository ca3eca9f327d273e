// Dockerfiles of many shapes. The image that a real builder makes of one must never be stale, and must be so
// after each edit in `stale`, which is keyed by the path or field that gives it away.
import { chmodSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { scratch, writeFiles } from './dsc.js';
import { evidenceOf, subjectsOf } from './evidence.js';
import { archive } from './images.js';
import { BASE, FSOP } from './real-builds.js';

const FILES = {
  'a.txt': 'a',
  // buildah's vfs driver misses a change that keeps a file's size and time.
  'b.txt': 'bb',
  empty: '',
  'run.sh': { content: 'run', mode: 0o755 },
  'app/main.js': 'main',
  'app/lib/util.js': 'util',
  'app/lib/up': { link: './../lib/../main.js' },
  'app/abs': { link: '/nowhere' },
  'conf/dev.ini': 'dev',
  'conf/prod.ini': 'prod',
  'other/a.txt': 'other a',
  'link.txt': { link: 'conf/dev.ini' },
  linkdir: { link: 'conf' },
  fsop: FSOP,
};

export const bundle = (text) => archive({ 'pkg/': '', 'pkg/one': text, 'pkg/two': 'two' });
export const fsop = (...words) => `RUN ${JSON.stringify(['/bin/fsop', ...words])}`;
export const FROM = `FROM ${BASE}`;

/** `only` lists the modes that can build it, and `layered` edits are provable only where each step has a layer.
 * `warns` has edits that prove nothing, keyed by the warning. `context` names a folder of the files for `--build-context`. */
export const SHAPES = {
  'files, folders, wildcards and links': {
    lines: [
      'FROM scratch',
      'COPY a.txt /renamed',
      'COPY run.sh b.txt /d/',
      'COPY app /app',
      'COPY conf/*.ini /c/',
      'COPY link.txt /l/',
      'COPY linkdir /ld',
      'COPY empty /d',
    ],
    stale: {
      renamed: { 'a.txt': 'edited' },
      'd/run.sh': { 'run.sh': 0o644 },
      'app/new.js': { 'app/new.js': 'new' },
      'app/lib/util.js': { 'app/lib/util.js': null },
      'app/abs': { 'app/abs': { link: '/elsewhere' } },
      'c/prod.ini': { '.dockerignore': 'conf/prod.ini' },
      'l/link.txt': { 'conf/dev.ini': 'edited' },
      'd/empty': { empty: 'no longer' },
    },
  },
  "a base image's links and folders": {
    lines: [
      FROM,
      'COPY a.txt /lib/',
      'COPY b.txt /bin',
      'COPY app /lib/app',
      'COPY conf/dev.ini /etc/localtime',
      'COPY run.sh /srv/old.txt',
      'COPY conf/prod.ini ./',
    ],
    stale: {
      'usr/lib/a.txt': { 'a.txt': 'edited' },
      'usr/bin/b.txt': { 'b.txt': 'edited' },
      'srv/prod.ini': { 'conf/prod.ini': 'edited' },
    },
  },
  'a folder copied over a link': {
    files: { 'over/lib/x': 'x', 'over/etc/localtime': 'CET' },
    lines: [FROM, 'COPY a.txt /lib/', 'COPY over/ /'],
    mayFail: true,
  },
  'owners by number and by name': {
    lines: [
      FROM,
      'COPY --chown=5 a.txt /n',
      'COPY --chown=5:6 a.txt /nn',
      'COPY --chown=app b.txt /u',
      'COPY --chown=app:app app /ug',
      'COPY --chown=7:staff run.sh /g',
      'USER app',
      'COPY empty /root-still',
    ],
    stale: {
      n: ['--chown=5 ', '--chown=5:9 '],
      u: ['--chown=app b', '--chown=root b'],
      g: [':staff', ':app'],
      'root-still': ['COPY empty', 'COPY --chown=app empty'],
    },
  },
  'a user that a later RUN renumbers': {
    lines: [FROM, 'COPY --chown=app a.txt /a', fsop('write', '/etc/passwd', 'app:x:99:99::/:/x')],
  },
  chmod: {
    except: ['classic'],
    lines: ['FROM scratch', 'COPY --chmod=755 a.txt /a', 'COPY --chmod=0600 run.sh app /d/'],
    stale: { a: ['=755', '=750'] },
  },
  archives: {
    files: {
      'x.tar': await bundle('one'),
      'y.tgz': gzipSync(await bundle('one')),
      'plain.gz': gzipSync('plain'),
    },
    lines: [
      'FROM scratch',
      'ADD x.tar /x',
      'ADD --chown=3:3 y.tgz a.txt /y/',
      'ADD plain.gz /p/',
      'COPY x.tar /kept/',
    ],
    stale: {
      'x/pkg/one': { 'x.tar': await bundle('1') },
      'y/pkg/one': { 'y.tgz': gzipSync(await bundle('1')) },
      'p/plain.gz': { 'plain.gz': gzipSync('edited') },
    },
  },
  overwrites: {
    lines: [
      'FROM scratch',
      'COPY a.txt /x',
      'COPY b.txt /x',
      'COPY a.txt other/a.txt /d/',
      'COPY other /e',
      'COPY --chown=1:1 a.txt /e/',
      'COPY a.txt /e/',
      'COPY a.txt /e/',
    ],
    stale: { x: { 'b.txt': 'edited' } },
  },
  'a RUN that edits, moves and deletes what was copied': {
    lines: [
      FROM,
      'COPY a.txt b.txt run.sh /d/',
      'COPY conf /lib/',
      fsop(
        'write',
        '/d/a.txt',
        'x',
        'rm',
        '/d/b.txt',
        'chmod',
        '/d/run.sh',
        '600',
        'rm',
        '/lib',
        'write',
        '/d/made',
        'y',
      ),
      'COPY app /app',
    ],
    stale: { 'app/main.js': { 'app/main.js': 'edited' } },
    layered: {
      'd/a.txt': { 'a.txt': 'edited' },
      'd/b.txt': { 'b.txt': 'edited' },
      'usr/lib/dev.ini': { 'conf/dev.ini': null },
      'd/new': ['COPY conf', 'COPY other/a.txt /d/new\nCOPY conf'],
    },
  },
  stages: {
    lines: [
      'FROM scratch AS tools',
      'COPY b.txt /out/a.txt',
      'FROM scratch AS unused',
      'COPY empty /unused',
      'FROM scratch AS parent',
      'ENV A=1',
      'WORKDIR /w',
      'COPY a.txt conf/dev.ini ./',
      'COPY run.sh /kept',
      'CMD ["parent"]',
      'FROM parent',
      'COPY --from=tools /out/ /w/',
      'COPY app rel',
      'ENTRYPOINT ["child"]',
    ],
    stale: {
      kept: { 'run.sh': 'edited' },
      'w/rel/main.js': { 'app/main.js': 'edited' },
      'Env.A': ['A=1', 'A=2'],
    },
  },
  'a target': {
    lines: ['FROM scratch AS first', 'COPY a.txt /', 'FROM scratch', 'COPY b.txt /'],
    flags: ['--target', 'first'],
    recipe: { target: 'first' },
    stale: { 'a.txt': { 'a.txt': 'edited' } },
  },
  config: {
    lines: [
      'FROM scratch',
      'COPY a.txt /',
      'ENV A=1 B="two words" C=\'$A\' D=x\\ y',
      'ENV A=2 E=$A',
      'ENV OLD a "b" c',
      'ENV PATH=/opt:$PATH',
      'LABEL "a.b"="c d" e=$B f=',
      'EXPOSE 80 53/UDP 90-92',
      'VOLUME /v1 /v2/',
      'VOLUME ["/v 3"]',
      'WORKDIR /w/',
      'WORKDIR ../x/./y',
      'USER 5:6',
      'SHELL ["/bin/other", "-x"]',
      'ENTRYPOINT run  "$A" now',
      'CMD ["a", "b c"]',
    ],
    stale: {
      'Env.B': ['two words', 'two'],
      'Env.NEW': ['ENV A=2', 'ENV NEW=1 A=2'],
      'Labels.a.b': ['c d', 'c'],
      'ExposedPorts.81/tcp': ['EXPOSE 80', 'EXPOSE 80 81'],
      'ExposedPorts.80/tcp': ['EXPOSE 80', 'EXPOSE'],
      'Volumes./v9': ['/v1', '/v9'],
      WorkingDir: ['./y', './z'],
      User: ['5:6', '5'],
      Entrypoint: ['now', 'later'],
      Cmd: ['"b c"', '"b", "c"'],
    },
  },
  'empty commands, and what the base image sets': {
    lines: [
      FROM,
      'COPY a.txt $HOME_DIR/',
      'COPY b.txt first/',
      'WORKDIR sub',
      'COPY run.sh .',
      'ENV V=$VERSION PATH=/x:$PATH',
      'ENTRYPOINT []',
      'CMD []',
    ],
    layered: { 'a.txt': { 'a.txt': 'edited' } },
  },
  'a --label flag': {
    lines: ['FROM scratch', 'LABEL version=1 kept=yes', 'COPY a.txt /'],
    flags: ['--label', 'version=2', '--label', 'more=3'],
    stale: { 'Labels.kept': ['kept=yes', 'kept=no'] },
  },
  "buildah's flags for variables": {
    only: ['buildah', 'buildah-layers'],
    lines: ['FROM scratch', 'ENV A=1 B=2', 'COPY a.txt /'],
    flags: ['--env', 'A=flag', '--env', 'C=3', '--unsetenv', 'B'],
  },
  'a squash': {
    except: ['buildah-layers', 'buildx'],
    lines: [FROM, 'LABEL version=1', 'COPY a.txt b.txt /d/', fsop('rm', '/d/a.txt'), 'COPY conf /srv'],
    flags: ['--squash', '--label', 'version=2'],
    stale: { 'srv/dev.ini': { 'conf/dev.ini': 'edited' } },
  },
  'no history': {
    only: ['buildah', 'buildah-layers'],
    lines: [FROM, 'LABEL version=1', 'COPY a.txt /d/', fsop('rm', '/d/a.txt'), 'COPY conf /srv'],
    flags: ['--omit-history', '--label', 'version=2'],
    stale: { 'srv/dev.ini': { 'conf/dev.ini': 'edited' } },
  },
  'arguments that dsc is told of': {
    lines: ['FROM scratch', 'ARG E=dev', 'ARG ID=1', 'COPY --chown=$ID conf/$E.ini /$E/', 'ENV E2=$E'],
    flags: ['--build-arg', 'E=prod', '--build-arg', 'ID=2'],
    recipe: { buildArgs: { E: 'prod', ID: '2' } },
    stale: { 'prod/prod.ini': { 'conf/prod.ini': 'edited' }, 'Env.E2': ['E2=$E', 'E2=x$E'] },
  },
  'arguments that dsc is not told of': {
    lines: [
      'ARG S=one',
      'FROM scratch AS one',
      'ENV F=a.txt',
      'WORKDIR /one',
      'COPY a.txt /stage',
      'FROM scratch AS two',
      'ENV F=b.txt',
      'WORKDIR /two',
      'COPY b.txt /stage',
      'FROM $S',
      'ARG E=dev',
      'ARG ID=1',
      'ARG DIR=/a',
      'COPY $F /f',
      'COPY empty .',
      'COPY conf/$E.ini /ini',
      'COPY --chown=$ID run.sh /',
      'WORKDIR $DIR',
      'COPY app .',
      'ENV E2=$E',
      'LABEL $E=1',
      'USER $ID',
      'EXPOSE $ID',
    ],
    flags: ['--build-arg', 'S=two', '--build-arg', 'E=prod', '--build-arg', 'ID=2', '--build-arg', 'DIR=/b'],
  },
  'scopes on which builders differ': {
    lines: [
      `${FROM} AS parent`,
      'ARG P=parent',
      'FROM parent',
      'ENV X=env',
      'ARG X=arg',
      'ARG VERSION',
      'ARG TARGETARCH',
      'COPY a.txt /p-$P/x-$X',
      'COPY b.txt /v-$VERSION/t-$TARGETARCH',
      'LABEL p=$P x=$X v=$VERSION t=$TARGETARCH',
    ],
    flags: ['--build-arg', 'P=p', '--build-arg', 'X=x', '--build-arg', 'VERSION=v'],
    recipe: { buildArgs: { P: 'p', X: 'x', VERSION: 'v' } },
  },
  'another platform': {
    except: ['classic'],
    files: { 'dist/amd64': 'x86', 'dist/s390x': 's390' },
    lines: ['FROM scratch', 'ARG TARGETARCH', 'COPY dist/$TARGETARCH /app'],
    flags: ['--platform', 'linux/s390x'],
    recipe: { platform: 'linux/amd64,linux/s390x' },
    stale: { app: { 'dist/s390x': 'edited' } },
  },
  ONBUILD: {
    lines: [
      'FROM scratch AS parent',
      'COPY b.txt /',
      'ONBUILD COPY a.txt /b.txt',
      'ONBUILD ENV A=1',
      'FROM parent',
      'COPY app /app',
    ],
    stale: { 'app/main.js': { 'app/main.js': 'edited' } },
  },
  'ignore rules on which builders differ': {
    files: {
      '.dockerignore': '**/*.js\n!app\nconf\n!**/prod.ini\nDockerfile\n',
      '.containerignore': 'a.txt\n',
      'Dockerfile.dockerignore': 'b.txt\nconf\n!**/dev.ini\n',
    },
    lines: ['FROM scratch', 'COPY . /all'],
    stale: { 'all/run.sh': { 'run.sh': 'edited' } },
  },
  'paths that builders mount over': {
    lines: [
      FROM,
      'VOLUME /vol',
      'COPY a.txt /vol/',
      'COPY empty /etc/hosts',
      'COPY a.txt /etc/resolv.conf',
      'COPY b.txt /etc/hostname',
      'COPY run.sh /run/',
      'COPY conf/dev.ini /dev/',
      'COPY conf/prod.ini /proc/',
      fsop('write', '/t', 't'),
    ],
  },
};

function edited(t, files, edit) {
  if (Array.isArray(edit)) {
    if (!files.Dockerfile.includes(edit[0])) throw new Error(`the Dockerfile has no ${edit[0]}`);
    return scratch(t, { ...files, Dockerfile: files.Dockerfile.replace(...edit) });
  }
  const context = scratch(t, files);
  for (const [path, change] of Object.entries(edit)) {
    if (typeof change === 'number') chmodSync(join(context, path), change);
    else rmSync(join(context, path), { force: true });
    if (change !== null && typeof change !== 'number') writeFiles(context, { [path]: change });
  }
  return context;
}

/** The modes that have one layer for all the steps. */
const FOLDED = ['buildah', 'current-buildah'];

/** `mode` is classic, buildkit, buildx, buildah, buildah-layers, current-buildah or current-buildah-layers. */
export async function testShapes(t, mode, build, shapes = SHAPES) {
  for (const [name, shape] of Object.entries(shapes)) {
    if (shape.except?.includes(mode) || shape.only?.includes(mode) === false) continue;
    await t.test(name, async (t) => {
      const files = { ...FILES, ...shape.files, Dockerfile: `${shape.lines.join('\n')}\n` };
      const context = scratch(t, files);
      mkdirSync(join(context, 'app/tmp'));
      const named = shape.context ? ['--build-context', `named=${shape.context}`] : [];
      const { image, error } = await build(context, [...(shape.flags ?? []), ...named]);
      if (error) return shape.mayFail ? t.comment('this builder refuses it') : t.fail(error);
      const check = (context, builder) => {
        const buildContexts = shape.context && { named: join(context, shape.context) };
        return evidenceOf(image, { ...shape.recipe, context, builder, buildContexts });
      };
      for (const builder of ['docker', 'buildah']) {
        const { contradictions, warnings } = await check(context, builder);
        const unexpected = warnings.filter((warning) => !shape.soundWarning?.test(warning));
        t.same([...contradictions, ...unexpected], [], `sound, read as ${builder}`);
      }
      const stale = { ...shape.stale, ...(!FOLDED.includes(mode) && shape.layered), ...shape[mode]?.stale };
      for (const [subject, edit] of Object.entries(stale)) {
        const evidence = await check(edited(t, files, edit));
        t.ok(subjectsOf(evidence).includes(subject), `stale at ${subject}`, { evidence });
      }
      for (const [text, edit] of Object.entries({ ...shape.warns, ...shape[mode]?.warns })) {
        const evidence = await check(edited(t, files, edit));
        t.ok(
          evidence.warnings.some((warning) => warning.includes(text)),
          `warns of ${text}`,
          { evidence },
        );
      }
    });
  }
}
