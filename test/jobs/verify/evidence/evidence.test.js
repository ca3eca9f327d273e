// Recorded builds, and images that no builder on this machine can make.
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { checkout } from '../../../support/checkout.js';
import { scratch, testdata } from '../../../support/dsc.js';
import { evidenceOf, subjectsOf } from '../../../support/evidence.js';
import { archive, imageFile, jsonBytes, Layout, MEDIA, saveFile } from '../../../support/images.js';

const byBuildKit = (...steps) => ({
  history: steps.map((step) => ({ created_by: `${step} # buildkit`, comment: 'buildkit.dockerfile.v0' })),
});
const reasonsOf = ({ notChecked }) => notChecked.map(({ reason }) => reason);

t.test('every recorded build of the source is sound, and all of it is checked', async (t) => {
  const { folder: context } = await checkout(t);
  for (const name of readdirSync(testdata('builds')).filter((file) => !file.startsWith('copy-only'))) {
    const checked = name.includes('containerd') ? 17 : 13;
    t.same(
      await evidenceOf(testdata(`builds/${name}`), { context }),
      { checked, contradictions: [], notChecked: [], warnings: [] },
      name,
    );
  }
});

t.test('a build of a changed source is stale, at the file and the line', async (t) => {
  const { folder: context } = await checkout(t);
  for (const [name, wanted] of Object.entries({
    'file-content': [['app/main.js', 3]],
    'file-renamed': [
      ['app/start.sh', 3],
      ['app/run.sh', 3],
    ],
    'file-added': [['app/empty', 3]],
    'exec-bit': [['app/start.sh', 3]],
    owner: [['etc/app/config.json', 4]],
    env: [['Env.MODE', 7]],
    label: [['Labels.org.example.name', 8]],
    port: [['ExposedPorts.8080/tcp', 9]],
    user: [['User', 11]],
    'layers-reordered': [],
  })) {
    const { contradictions } = await evidenceOf(testdata(`changes/${name}.tar`), { context });
    t.same(
      contradictions.map(({ path, field, line }) => [path ?? field, line]),
      wanted,
      name,
    );
  }
  for (const name of ['setuid-bit', 'symlink-target']) {
    const evidence = await evidenceOf(testdata(`changes/${name}.tar`), { context });
    t.match(
      evidence,
      { contradictions: { length: 0 }, warnings: [/:5: .*another command/] },
      `${name}: the history proves nothing`,
    );
  }
});

t.test('what a RUN in the same layer, or an exclusion, may have hidden is not checked', async (t) => {
  const { folder: context } = await checkout(t);
  const excluded = await evidenceOf(
    testdata('builds/docker26-buildkit-1.tar'),
    { context },
    { exclude: ['app/lib', 'etc'] },
  );
  t.match(excluded, {
    checked: 9,
    contradictions: { length: 0 },
    notChecked: [
      { count: 3, line: 3 },
      { count: 1, line: 4 },
    ],
  });
  writeFileSync(join(context, 'app/main.js'), 'edited');
  const squashed = await evidenceOf(testdata('builds/buildah-one-layer.tar'), { context });
  t.match(squashed, {
    checked: 12,
    contradictions: { length: 0 },
    notChecked: [{ reason: /RUN of line 5/, count: 1, line: 3 }],
  });
});

t.test('files that arrive after the build do not make it stale', async (t) => {
  const context = scratch(t, {
    Dockerfile: 'FROM scratch\nCOPY . /\n',
    '.dockerignore': 'Dockerfile\n.dockerignore',
    a: 'a',
    'dsc.lock': '',
    '.git/index': 'new',
    stamp: 'new',
  });
  const image = join(context, 'image.tar');
  copyFileSync(
    await imageFile(t, {
      layers: [{ a: 'a', '.git/index': 'old', '.git/gone': '', stamp: 'old', made: '' }],
      config: byBuildKit('COPY . /'),
    }),
    image,
  );
  const evidence = await evidenceOf(image, { context, ignorePaths: ['stamp', 'made'] });
  t.same([evidence.checked, evidence.contradictions, evidence.notChecked.length], [1, [], 3]);
  t.same(subjectsOf(await evidenceOf(image, { context })), ['stamp', 'made'], 'but others do');
});

t.test(
  "heredocs, --parents, --exclude and named contexts, as BuildKit's documents describe them",
  async (t) => {
    const lines = [
      'FROM scratch',
      'ENV V=1',
      'COPY <<a <<"b" /h/',
      'v=$V',
      'a',
      'v=$V',
      'b',
      'COPY --parents src/./**/*.js /p',
      'COPY --exclude=*.md src /e',
      'COPY --from=lib x /x',
    ];
    const layers = [
      { 'h/a': 'v=1\n', 'h/b': 'v=$V\n' },
      { 'p/lib/a.js': 'js' },
      { 'e/lib/a.js': 'js' },
      { x: 'x' },
    ];
    const image = await imageFile(t, {
      layers,
      config: { config: { Env: ['V=1'] }, ...byBuildKit('COPY', 'COPY', 'COPY', 'COPY') },
    });
    const check = (more, from = '', to = '') => {
      const context = scratch(t, {
        Dockerfile: lines.join('\n').replace(from, to),
        'src/lib/a.js': 'js',
        'src/b.md': '',
        'lib/x': 'x',
        ...more,
      });
      return evidenceOf(image, { context, buildContexts: { lib: join(context, 'lib') } });
    };
    t.match(await check(), { checked: 6, contradictions: { length: 0 }, notChecked: { length: 0 } });
    t.same(subjectsOf(await check({ 'src/lib/a.js': 'edited', 'lib/x': 'edited' }, 'v=$V', 'w=$V')), [
      'h/a',
      'p/lib/a.js',
      'e/lib/a.js',
      'x',
    ]);
  },
);

t.test('a builder that leaves an archive packed, or a link unfollowed, makes no stale image', async (t) => {
  const bundle = await archive({ inner: 'x' });
  const context = scratch(t, {
    Dockerfile: 'FROM scratch\nADD x.tar /d/\nCOPY link /',
    'x.tar': bundle,
    link: { link: 'Dockerfile' },
  });
  const layers = [{ 'd/x.tar': bundle }, [{ name: 'link', type: 'symlink', linkname: 'Dockerfile' }]];
  const history = ['ADD x.tar /d/', 'COPY link /'].map((step) => ({ author: 'kaniko', created_by: step }));
  const evidence = await evidenceOf(await imageFile(t, { layers, config: { history } }), { context });
  t.match([evidence.contradictions.length, ...reasonsOf(evidence)], [0, /unpacked/, /kaniko/]);
});

t.test('with no Dockerfile that dsc reads, nothing is claimed', async (t) => {
  const image = testdata('builds/copy-only-1.tar');
  const context = scratch(t, { Dockerfile: '#syntax=other\n' });
  t.match(await evidenceOf(image, { context }), { checked: 0, notChecked: [{ reason: /frontend/ }] });
  t.match(await evidenceOf(image, { context, noDockerfile: true, extraPaths: ['.'] }), {
    checked: 0,
    notChecked: [{ reason: /no Dockerfile/ }],
  });
});

t.test('real provenance holds the Dockerfile to its meaning, not its bytes', async (t) => {
  const { folder: context } = await checkout(t);
  const [image, path] = [testdata('builds/docker26-containerd-1.tar'), join(context, 'Dockerfile')];
  const text = readFileSync(path, 'utf8');
  writeFileSync(path, `# A new comment\n${text.replace('COPY', 'copy')}`);
  t.same(subjectsOf(await evidenceOf(image, { context })), []);
  writeFileSync(path, text.replace('4755', '0755'));
  t.match((await evidenceOf(image, { context })).contradictions, {
    length: 1,
    0: { field: 'provenance', line: 5 },
  });
});

t.test('provenance of SLSA 1: subject, target and arguments', async (t) => {
  const Dockerfile = 'FROM scratch AS first\nARG V=1\nARG SOURCE_DATE_EPOCH\nFROM first\n';
  const context = scratch(t, { Dockerfile });
  const check = async ({ args = {}, subject, max = true, bytes }, recipe) => {
    const layout = new Layout();
    const manifest = await layout.image({});
    const infos = max ? [{ filename: 'Dockerfile', data: Buffer.from(Dockerfile).toString('base64') }] : [];
    const statement = jsonBytes({
      predicateType: 'https://slsa.dev/provenance/v1',
      subject: subject ?? [{ digest: { sha256: manifest.digest.slice(7) } }],
      predicate: {
        buildDefinition: {
          buildType: 'https://github.com/moby/buildkit/blob/master/docs/attestations/slsa-definitions.md',
          externalParameters: { request: { args } },
        },
        runDetails: { metadata: { buildkit_metadata: { source: { infos } } } },
      },
    });
    const layers = [layout.blob('application/vnd.in-toto+json', bytes ?? statement)];
    const attestation = layout.blob(MEDIA.manifest, {
      schemaVersion: 2,
      mediaType: MEDIA.manifest,
      config: layout.blob('application/vnd.oci.empty.v1+json', {}),
      layers,
      subject: manifest,
    });
    return evidenceOf(saveFile(t, await archive(layout.index(manifest, attestation))), {
      context,
      ...recipe,
    });
  };
  const automatic = { 'build-arg:SOURCE_DATE_EPOCH': '1', 'build-arg:UNUSED': '1', 'build-arg:V': '1' };
  t.match(await check({ args: automatic }), { checked: 4, contradictions: { length: 0 } });
  t.match(
    await check({ args: { 'build-arg:V': '2', 'build-arg:BUILDKIT_SYNTAX': 'other' } }),
    {
      contradictions: { length: 0 },
      notChecked: { length: 0 },
      argumentsFromProvenance: { length: 1, 0: 'V' },
    },
    'an argument that was not given is taken from it, but not a frontend',
  );
  t.match((await check({}, { buildArgs: { V: '2' } })).contradictions, [{ line: 2, message: /--build-arg/ }]);
  t.same(
    subjectsOf(
      await check(
        { args: { 'build-arg:V': '2', target: 'first' } },
        { buildArgs: { V: '2' }, target: 'first' },
      ),
    ),
    [],
  );
  t.match((await check({ args: { target: 'first' } })).contradictions, [{ message: /the stage first/ }]);
  t.match((await check({ subject: [{ digest: { sha256: '0'.repeat(64) } }] })).contradictions, [
    { message: /about another image/ },
  ]);
  const least = await check({ subject: [], max: false }, { buildArgs: { V: '2' } });
  t.match([least.contradictions.length, ...reasonsOf(least)], [0, /names no image/, /mode=max/]);
  t.same(reasonsOf(await check({ bytes: Buffer.from('{') })), ['the provenance cannot be read']);
});

t.test('an argument that only a RUN uses is compared with the history', async (t) => {
  const image = await imageFile(t, {
    layers: [{ a: 'a' }],
    config: byBuildKit('RUN |1 V=1 /bin/sh -c make'),
  });
  const check = (value, buildArgs) =>
    evidenceOf(image, {
      context: scratch(t, { Dockerfile: `FROM base\nARG V=${value}\nRUN make\n` }),
      buildArgs,
    });
  t.match(await check('1'), { notChecked: { length: 0 }, warnings: { length: 0 } });
  t.match(await check('2'), { notChecked: [{ line: 2, reason: /--build-arg V/ }], warnings: { length: 0 } });
  t.match((await check('1', { V: '2' })).warnings, [/:2: .*another value for ARG V$/]);
});
