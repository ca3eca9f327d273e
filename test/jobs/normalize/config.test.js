// The config, the history, the names and the base.
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { normalHistory } from '../../../dist/lib/jobs/normalize/normal-history.js';
import { testdata } from '../../support/dsc.js';
import { archive, imageFile } from '../../support/images.js';
import { normalized } from '../../support/normalize.js';

const HEX = 'ab'.repeat(32);

t.test('runtime and unknown fields stay; times and host fields go', async (t) => {
  const runtime = {
    Cmd: [''],
    Env: ['B=1', 'A=2'],
    Healthcheck: { Test: ['NONE'] },
    OnBuild: ['RUN x'],
    Volumes: { '/v': {} },
  };
  const Labels = { kept: '', 'io.buildah.version': '1', 'org.opencontainers.image.created': 'now' };
  const config = {
    config: { ...runtime, Labels, Hostname: 'h', Entrypoint: null },
    container: 'c',
    created: '2030-01-01T00:00:00Z',
    novel: [null],
  };
  const image = await normalized(t, { layers: [{ a: '' }], config }, { epoch: 86_400 });
  const { rootfs, ...rest } = image.config;
  t.strictSame(rest, {
    architecture: 'amd64',
    os: 'linux',
    created: '1970-01-02T00:00:00Z',
    config: { ...runtime, Labels: { kept: '' } },
    novel: [null],
  });
  t.equal(rootfs.type, 'layers');
});

t.test("history loses what varies, and keeps the builder's words", async (t) => {
  const steps = [
    ['|2 A=1 B=two words /bin/sh -c echo A=1 | tee x', '/bin/sh -c echo A=1 | tee x'],
    ['|4 WHEN=Mon Jan 1 N=5 /bin/sh -c make', '/bin/sh -c make'],
    ['|1 WHEN=Mon Jan 1 /usr/bin/make -C /src', '/usr/bin/make -C /src'],
    ['|1 A=1 python /x.py', 'python /x.py'],
    ['|1 A=1 /bin/bash -o pipefail -c a', '/bin/bash -o pipefail -c a'],
    ['ARG WHEN=Mon Jan 1 N=5', 'ARG WHEN N'],
    ['RUN |2 N=5 WHEN=Mon Jan 1 make all # buildkit', 'RUN make all # buildkit'],
    ['/bin/sh -c #(nop)  ARG N=5', '/bin/sh -c #(nop)  ARG N'],
    [`/bin/sh -c make:${HEX}:sha256:${HEX}|force-mtime=1700000000`, '/bin/sh -c make'],
    [
      `/bin/sh -c #(nop) COPY --chown=1:1file:${HEX} in /a |clamp-mtime=5`,
      '/bin/sh -c #(nop) COPY --chown=1:1file in /a',
    ],
    [`RUN /bin/sh -c check sha256:${HEX} # buildkit`, `RUN /bin/sh -c check sha256:${HEX} # buildkit`],
    [
      'LABEL a=b c org.opencontainers.image.created=Mon Jan 1 d=e',
      'LABEL a=b c org.opencontainers.image.created d=e',
    ],
    ['EXPOSE &{[{{16 0} {16 0}}] 0xc000071700}', 'EXPOSE'],
    ['EXPOSE map[80/tcp:{}]', 'EXPOSE map[80/tcp:{}]'],
    ['bazel build ...', 'bazel build ...'],
  ];
  const clean = (texts) =>
    normalHistory({ history: texts.map((created_by) => ({ created_by })) }, [], 'T').map(
      ({ created_by }) => created_by,
    );
  const expected = steps.map(([, after]) => after);
  t.strictSame(clean(steps.map(([before]) => before)), expected);
  t.strictSame(clean(expected), expected);
});

t.test('a history that miscounts the layers is made to fit', async (t) => {
  const made = async (steps) =>
    (await normalized(t, { layers: [{ a: '' }, { b: '' }], steps })).config.history.map(
      ({ empty_layer }) => !empty_layer,
    );
  t.same(await made(['1']), [true, true]);
  t.same(await made(['1', '2', '3']), [true, true, false]);
});

t.test('every platform is kept, and attestations are dropped', async (t) => {
  const [first, second] = await Promise.all(
    [1, 2].map((number) => normalized(t, testdata(`multi/two-platforms-${number}.tar`), { tag: 'app' })),
  );
  t.equal(first.digest, second.digest);
  t.same(
    first.dropped.map(({ kind }) => kind),
    ['attestation', 'attestation'],
  );
  const { manifests } = first.json('index.json');
  t.same(
    manifests.map(({ annotations }) => annotations),
    [
      {
        'io.containerd.image.name': 'docker.io/library/app:latest',
        'org.opencontainers.image.ref.name': 'latest',
      },
    ],
  );
  t.same(
    first.json(manifests[0]).manifests.map(({ platform }) => platform.architecture),
    ['amd64', 'arm64'],
  );
  t.same(
    first.json('manifest.json').map(({ RepoTags }) => RepoTags),
    [['app:latest'], []],
  );
  t.match((await normalized(t, testdata('multi/two-platforms-1.tar'), { platform: 'arm64' })).images, {
    length: 1,
    0: { platform: 'linux/arm64' },
  });
});

t.test('names', async (t) => {
  const names = async (...images) =>
    (await normalized(t, await imageFile(t, ...images))).images.map(({ names }) => names);
  const [a, b] = [{ layers: [{ a: '' }] }, { layers: [{ b: '' }] }];
  t.same(await names({ ...b, name: 'z.test/b:2' }, { ...a, name: 'bare' }), [['bare'], ['z.test/b:2']]);
  t.same(await names({ ...a, name: `z.test/a:1@sha256:${HEX}` }), [['z.test/a:1']]);
  t.same(await names({ ...a, name: `z.test/a@sha256:${HEX}` }, b), [[], []]);
  const two = testdata('multi/two-images.tar');
  t.equal((await normalized(t, two)).images.length, 2);
  await t.rejects(normalized(t, two, { tag: 'one:1' }), { code: 'usage', hint: /PATH:NAME/ });
  for (const tag of ['Upper', `a@sha256:${HEX}`])
    await t.rejects(normalized(t, two, { tag }), { code: 'usage', message: tag });
});

t.test('--keep-base', async (t) => {
  const lower = await archive([
    { name: 'z', content: 'z', mtime: new Date(5000), uname: 'someone' },
    { name: 'a' },
  ]);
  const history = [
    { created: '2020-01-01T00:00:00Z', created_by: `ADD file:${HEX} in /` },
    { created_by: 'WORKDIR /' },
  ];
  const base = await imageFile(t, { layers: [lower, {}], config: { history }, compress: gzipSync });
  const build = (when) => ({
    layers: [
      lower,
      {},
      [{ name: 'app', mtime: new Date(when) }, { name: '.wh.a' }, { name: 'y', type: 'link', linkname: 'z' }],
    ],
    config: {
      history: [
        ...history,
        { created: new Date(when).toISOString(), created_by: 'RUN x', comment: `FROM ${when}` },
      ],
    },
  });
  const [first, second] = [
    await normalized(t, build(1e9), { keepBase: base }),
    await normalized(t, build(2e9), { keepBase: base }),
  ];
  t.equal(first.digest, second.digest);
  t.ok(
    first.blobs[0].equals(gzipSync(lower)),
    'the blob is the one that the base has, though the input was not compressed',
  );
  t.same(first.listing(), [['z', 'a'], [], ['.wh.a', 'app', 'y', 'z = y']]);
  t.strictSame(first.config.history, [...history, { created: '1970-01-01T00:00:00Z', created_by: 'RUN x' }]);
  t.match(first.images, [{ layers: 3, baseLayers: 2 }]);
  await t.rejects(normalized(t, { layers: [{ other: '' }] }, { keepBase: base }), {
    code: 'usage',
    message: /does not start with the layers of/,
  });
});
