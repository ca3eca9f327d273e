// One image in the shapes that its many producers write, each read as a file, a directory and a pipe.
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { dsc, scratch } from '../support/dsc.js';
import { archive, digestOf, imageFile, jsonBytes, Layout, MEDIA, saveFile } from '../support/images.js';

const hex = (bytes) => digestOf(bytes).slice('sha256:'.length);
const byName = (blobs, name) => Object.fromEntries(blobs.map((bytes) => [name(bytes), bytes]));
const sum = (text) => hex(Buffer.from(text));

const [A, B] = [await archive({ 'bin/a': 'a' }), await archive({ 'bin/a': 'b', 'etc/b': 'bb' })];
/** The first layer comes again, which each format has its own way to say. */
const TARS = [A, B, A];
const GZIPS = TARS.map((bytes) => gzipSync(bytes));
const configFor = (architecture, more) =>
  jsonBytes({
    architecture,
    os: 'linux',
    config: { Cmd: ['a'] },
    rootfs: { type: 'layers', diff_ids: TARS.map((tar) => digestOf(tar)) },
    ...more,
  });
const CONFIG = configFor('amd64');
const IMAGE = { layers: TARS, editConfig: () => CONFIG };
const [{ digests: EXPECTED }] = (await dsc(['digest', '--json', await imageFile(t, IMAGE)])).json().images;

const dockerList = (Config, Layers, more) => jsonBytes([{ Config, RepoTags: ['app:1'], Layers, ...more }]);

/** Layers and config under names of the producer's choice, with manifest.json last. */
const listed = (configName, layerName, { blobs = GZIPS, config = CONFIG, ...more } = {}) => ({
  [configName]: config,
  ...byName(blobs, layerName),
  'manifest.json': dockerList(configName, blobs.map(layerName), more),
});

const gzipName = (bytes) => `${hex(bytes)}.tar.gz`;
const crane = (options) => listed(digestOf(options?.config ?? CONFIG), gzipName, options);

/** An OCI layout of the image, whose manifest `edit` may change first. */
async function layoutWith(edit = () => {}, { layout = new Layout(), ...image } = {}) {
  await layout.image({ ...IMAGE, ...image });
  const manifest = layout.lastManifest;
  edit(manifest, layout.files);
  layout.index(layout.blob(MEDIA.manifest, manifest));
  return layout;
}

/** Docker 25 and later: manifest.json is right, whatever `edit` does to the OCI side. */
async function docker25(edit, more) {
  const { files } = await layoutWith(edit);
  const path = (bytes) => `blobs/sha256/${hex(bytes)}`;
  return { ...files, 'manifest.json': dockerList(path(CONFIG), TARS.map(path), more) };
}

/** A containerd save of two platforms. `lacks` picks the files of the second that were never pulled. */
async function partial(lacks) {
  const layout = new Layout();
  const own = await layout.image(IMAGE);
  const other = await layout.image({ layers: [{ arm: '' }], config: { architecture: 'arm64' } });
  for (const gone of lacks(other, layout.lastManifest)) delete layout.files[Layout.pathOf(gone)];
  const manifests = Object.entries({ amd64: own, arm64: other }).map(([architecture, one]) => ({
    ...one,
    platform: { os: 'linux', architecture },
  }));
  const path = (bytes) => `blobs/sha256/${hex(bytes)}`;
  return {
    ...layout.index(layout.blob(MEDIA.index, { schemaVersion: 2, mediaType: MEDIA.index, manifests })),
    'manifest.json': dockerList(path(CONFIG), TARS.map(path)),
  };
}

/** apko appends the manifests and an index.json to a crane tarball. It has no blobs folder. */
async function apko() {
  const layout = await layoutWith(undefined, { compress: gzipSync });
  const manifest = jsonBytes(layout.lastManifest);
  const descriptor = {
    mediaType: MEDIA.manifest,
    digest: digestOf(manifest),
    size: manifest.length,
    platform: { os: 'linux', architecture: 'amd64' },
  };
  return {
    ...crane({ RepoTags: ['index.docker.io/library/app:1-amd64'] }),
    [descriptor.digest]: manifest,
    'index.json': jsonBytes({ schemaVersion: 2, mediaType: MEDIA.index, manifests: [descriptor] }),
  };
}

const FOREIGN = {
  mediaType: 'application/vnd.docker.image.rootfs.foreign.diff.tar.gzip',
  digest: digestOf(GZIPS[1]),
  size: GZIPS[1].length,
  urls: ['https://layers.test/b'],
};
const [ID1, ID2, ID3] = ['1', '2', '3'].map(sum);

/** Shapes that hold the image soundly. */
const SOUND = {
  'crane, ko': crane(),
  'crane, with plain layers called .tar.gz': crane({ blobs: TARS }),
  'crane, by digest': crane({ RepoTags: null }),
  'crane, with a foreign layer': crane({ LayerSources: { [digestOf(B)]: FOREIGN } }),
  jib: listed('config.json', gzipName),
  nix: listed(`${hex(CONFIG)}.json`, (bytes) => `${hex(bytes)}/layer.tar`, { blobs: TARS }),
  'rules_oci tarball': listed(`blobs/sha256/${hex(CONFIG)}`, (bytes) => `blobs/sha256/${gzipName(bytes)}`, {
    RepoTags: ['app:1', ''],
  }),
  apko: await apko(),
  rpmoci: (await layoutWith(undefined, { compress: gzipSync, name: 'latest' })).files,
  'Docker 24, with a link that points forward': {
    [`${ID3}/layer.tar`]: { link: `../${ID1}/layer.tar` },
    [`${ID1}/layer.tar`]: A,
    [`${ID2}/layer.tar`]: B,
    [`${ID2}/json`]: jsonBytes({ id: ID2, parent: ID1 }),
    [`${ID2}/VERSION`]: '1.0',
    [`${hex(CONFIG)}.json`]: CONFIG,
    'manifest.json': dockerList(
      `${hex(CONFIG)}.json`,
      [ID1, ID2, ID3].map((id) => `${id}/layer.tar`),
    ),
    repositories: jsonBytes({ app: { 1: ID3 } }),
  },
  'Docker 25, no layers': await docker25((manifest) => (manifest.layers = [])),
  'Docker 25, null layers': await docker25((manifest) => (manifest.layers = null)),
  'Docker 25, layers shuffled and collapsed': await docker25(
    (manifest) => (manifest.layers = manifest.layers.slice(1)),
  ),
  'Docker 25, wrong sizes': await docker25(
    (manifest) => manifest.layers.forEach((layer) => (layer.size = 3)),
    {
      LayerSources: Object.fromEntries(
        TARS.map((tar) => [digestOf(tar), { mediaType: MEDIA.layer, digest: digestOf(tar), size: 3 }]),
      ),
    },
  ),
  'Docker 25, null manifests': {
    ...(await docker25(undefined, { RepoTags: null })),
    'index.json': jsonBytes({ schemaVersion: 2, manifests: null }),
  },
  'Docker 25, a foreign layer': await docker25((manifest) => (manifest.layers[1] = FOREIGN), {
    LayerSources: { [digestOf(B)]: FOREIGN },
  }),
  'containerd, a platform without its manifest': await partial((manifest, { config, layers }) => [
    manifest,
    config,
    ...layers,
  ]),
  'containerd, a platform with only its manifest': await partial((manifest, { config, layers }) => [
    config,
    ...layers,
  ]),
  'sha512 blobs': (await layoutWith(undefined, { layout: new Layout('sha512'), compress: gzipSync })).files,
  'an embedded config': (
    await layoutWith(({ config }, files) => {
      config.data = CONFIG.toString('base64');
      delete files[Layout.pathOf(config)];
    })
  ).files,
};

const membersOf = (files) =>
  Object.entries(files).map(([name, content]) =>
    typeof content.link === 'string' ? { name, type: 'symlink', linkname: content.link } : { name, content },
  );

/** `files` is `{ path: content }`, or the members of an archive, which no directory could hold. */
async function verifyEach(t, files) {
  const bytes = await archive(Array.isArray(files) ? files : membersOf(files));
  const verify = (input, options) => dsc(['verify', '--no-lock', '--json', input], options);
  const ways = { file: verify(saveFile(t, bytes)), pipe: verify('-', { input: gzipSync(bytes) }) };
  if (!Array.isArray(files)) ways.directory = verify(scratch(t, files));
  return Promise.all(Object.entries(ways).map(async ([way, running]) => [way, await running]));
}

async function assertSound(t, title, files, levels = Object.keys(EXPECTED)) {
  for (const [way, { code, stdout, stderr, json }] of await verifyEach(t, files)) {
    const pick = (digests) => levels.map((level) => digests[level]);
    const found = code === 0 ? json().images.map(({ digests }) => pick(digests)) : stdout + stderr;
    t.strictSame(found, [pick(EXPECTED)], `${title}, as a ${way}`);
  }
}

async function assertRefused(t, title, files, expected, cause) {
  for (const [way, { code, stdout, stderr }] of await verifyEach(t, files))
    t.match({ code, said: stdout + stderr }, { code: expected, said: cause }, `${title}, as a ${way}`);
}

t.test('every shape gives the same digests', async (t) => {
  for (const [title, files] of Object.entries(SOUND)) await assertSound(t, title, files);
  const kaniko = configFor('amd64', {
    history: [{ author: 'kaniko', created: '0001-01-01T00:00:00Z', created_by: 'COPY . /' }],
  });
  await assertSound(t, 'kaniko, whose history lacks layers', crane({ config: kaniko }), [
    'layers',
    'content',
  ]);
  const members = membersOf(SOUND.nix);
  await assertSound(t, 'nix, with one layer written twice', [members[1], ...members]);
});

t.test("Bazel's layouts link every blob to a file outside", async (t) => {
  const outside = scratch(t, SOUND.rpmoci);
  const links = Object.keys(SOUND.rpmoci).map((name) => [name, { link: `${outside}/${name}` }]);
  t.strictSame(
    (await dsc(['digest', '--json', scratch(t, Object.fromEntries(links))])).json().images[0].digests,
    EXPECTED,
  );
});

t.test('no shape hides a changed layer', async (t) => {
  const forged = Buffer.from(B).fill('x', 512, 513);
  const swaps = new Map([
    [hex(B), forged],
    [hex(GZIPS[1]), gzipSync(forged)],
  ]);
  for (const [title, files] of Object.entries(SOUND)) {
    const changed = membersOf(files).map((member) => ({
      ...member,
      content: member.content && (swaps.get(hex(member.content)) ?? member.content),
    }));
    const { code, stdout } = await dsc(['verify', '--no-lock', '-'], { input: await archive(changed) });
    t.match({ code, stdout }, { code: 1, stdout: /layer \d/ }, title);
  }
});

t.test('shapes that are not whole', async (t) => {
  const v1 = {
    [`${ID1}/layer.tar`]: A,
    [`${ID1}/json`]: jsonBytes({ id: ID1 }),
    repositories: jsonBytes({ app: { 1: ID1 } }),
  };
  await assertRefused(t, 'before Docker 1.10', v1, 2, /manifest\.json|1\.10/);
  await assertRefused(
    t,
    'a foreign layer left out',
    (await layoutWith((manifest) => (manifest.layers[1] = FOREIGN))).files,
    1,
    /foreign/,
  );
  await assertRefused(
    t,
    'a platform with a config and no layer',
    await partial((manifest, { layers }) => layers),
    1,
    /missing/,
  );
  const embedded = await layoutWith(({ config }) => (config.data = configFor('arm64').toString('base64')));
  await assertRefused(t, 'other embedded data', embedded.files, 1, /embedded/);
  const other = await layoutWith(undefined, { editConfig: () => configFor('arm64') });
  await assertRefused(
    t,
    'another image in index.json',
    { ...SOUND['crane, ko'], ...other.files },
    1,
    /disagree/,
  );
  const members = membersOf(SOUND.jib);
  await assertRefused(
    t,
    'two configs of one name',
    [{ name: 'config.json', content: configFor('arm64') }, ...members],
    1,
    /twice/,
  );
  await assertRefused(
    t,
    'two layers of one name',
    [{ name: `./${gzipName(GZIPS[0])}`, content: GZIPS[1] }, ...members],
    1,
    /twice/,
  );
});
