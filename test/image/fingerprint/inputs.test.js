// Indexes, configs and archives that runtimes read differently.
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { compare, verify } from '../../../dist/lib/index.js';
import { dsc } from '../../support/dsc.js';
import { archive, digestOf, jsonBytes, Layout, MEDIA, saveFile } from '../../support/images.js';
import { file, hardlink, rawTar, symlink } from '../../support/raw-tar.js';

const AMD64 = { os: 'linux', architecture: 'amd64' };
const IN_TOTO = 'application/vnd.in-toto+json';
const CHECK = { Test: ['CMD', 'true'] };
const [GOOD, OTHER] = [{ layers: [{ app: 'good' }] }, { layers: [{ app: 'other' }] }];
const TWO_LAYERS = { layers: [{ app: 'old' }, { app: 'new' }] };

const membersOf = (files) =>
  Object.entries(files).map(([name, bytes]) => file(name, bytes.toString('latin1')));
const named = (descriptor, name = 'app:1') => ({
  ...descriptor,
  annotations: { 'org.opencontainers.image.ref.name': name },
});
const indexOf = (layout, ...manifests) =>
  named(layout.blob(MEDIA.index, { schemaVersion: 2, mediaType: MEDIA.index, manifests }));

/** A manifest's descriptor. `edit` changes the manifest first. */
async function manifestOf(layout, image, edit = () => {}) {
  await layout.image(image);
  edit(layout.lastManifest);
  return { ...layout.blob(MEDIA.manifest, layout.lastManifest), platform: AMD64 };
}

/** The members of a layout whose index.json has the entries that `entriesOf` makes. */
async function layoutOf(entriesOf) {
  const layout = new Layout();
  const entries = [await entriesOf(layout)].flat();
  return membersOf(layout.index(...entries));
}

/** As Docker 25 saves. `edit` changes the manifest in the index, and may return more fields for manifest.json. */
async function saved(image, edit = () => {}) {
  const layout = new Layout();
  let entry;
  const descriptor = await manifestOf(layout, image, (manifest) => {
    entry = { Config: Layout.pathOf(manifest.config), Layers: manifest.layers.map(Layout.pathOf) };
    entry.LayerSources = edit(manifest)?.LayerSources;
  });
  return membersOf({ ...layout.index(descriptor), 'manifest.json': jsonBytes([entry]) });
}

const without = (members, name) => members.filter((member) => member.name !== name);
const moved = (members, name, to) =>
  members.map((member) => (member.name === name ? { ...member, name: to } : member));
const beside = (image, edit, change = (one) => one) =>
  layoutOf(async (layout) =>
    indexOf(layout, change(await manifestOf(layout, image, edit)), await manifestOf(layout, GOOD)),
  );
const asAttestation = (manifest) => (manifest.layers[0].mediaType = IN_TOTO);
const DOWNLOAD = {
  mediaType: MEDIA.layer,
  digest: digestOf('other'),
  size: 5,
  urls: ['https://layers.test/a'],
};

async function withHiddenManifest() {
  let hidden;
  const members = await beside(OTHER, undefined, (one) => (hidden = one));
  return moved(members, Layout.pathOf(hidden), 'notes.txt');
}

const PLAIN = await saved(GOOD);
const DAMAGED = {
  'an image with the layers of an attestation': [
    await beside(OTHER, asAttestation),
    /would run it as an image/,
  ],
  'the same, compressed': [await beside({ ...OTHER, compress: gzipSync }, asAttestation), /would run it/],
  "an image with an artifact's config type": [
    await beside(OTHER, ({ config }) => (config.mediaType = 'text/plain')),
    /would run it/,
  ],
  'an image with an unknown type in the index': [
    await beside(OTHER, undefined, (one) => ({ ...one, mediaType: 'text/plain' })),
    /would run it/,
  ],
  'an attestation that is only a config': [
    await beside({ config: { config: { Cmd: ['x'] } } }, undefined, (one) => ({
      ...one,
      annotations: { 'vnd.docker.reference.type': 'attestation-manifest' },
    })),
    /would run it/,
  ],
  'a manifest under a wrong name': [await withHiddenManifest(), /under a wrong file name/],
  'a download in place of a layer': [
    await saved(GOOD, ({ layers }) => void (layers[0] = DOWNLOAD)),
    /foreign layer/,
  ],
  'the files of Docker 1.9': [[...without(PLAIN, 'manifest.json'), file('repositories', '{}')], /old format/],
  'the same, without tags': [[...without(PLAIN, 'manifest.json'), file('blobs/json', '{}')], /old format/],
  "skopeo's manifest.json beside an index": [
    [...without(PLAIN, 'manifest.json'), file('manifest.json', '{"schemaVersion":2}')],
    /index does not list/,
  ],
  'a link with .. after another link': [
    [...moved(PLAIN, 'manifest.json', 'm'), symlink('l', 's/t'), symlink('manifest.json', 'l/../m')],
    /link that runtimes follow to different files/,
  ],
  'an absolute link': [
    [...moved(PLAIN, 'manifest.json', 'm'), symlink('manifest.json', '/m')],
    /link that runtimes follow/,
  ],
  'a hard link to a symbolic link': [
    [...PLAIN, symlink('s/l', 'm'), hardlink('x', 's/l')],
    /link that runtimes follow/,
  ],
  'a global header that deletes a member': [
    [...PLAIN, file('index.json', '', { type: 'g' })],
    /global PAX header/,
  ],
};

for (const [name, [members, message]] of Object.entries(DAMAGED)) {
  t.test(`damaged: ${name}`, async (t) => {
    for (const pack of [(bytes) => bytes, gzipSync]) {
      const { verdict, faults } = await verify(saveFile(t, pack(rawTar(members))), { lock: false });
      t.match(
        { verdict, said: faults.map((fault) => fault.message).join() },
        { verdict: 'damaged', said: message },
      );
    }
  });
}

t.test('a disguised image is found in a pipe too', async (t) => {
  const input = rawTar(DAMAGED['the same, compressed'][0]);
  t.match(await dsc(['digest', '-'], { input }), { code: 2, stderr: /would run it/ });
});

const comparison = (t, a, b, options) => compare(saveFile(t, rawTar(a)), saveFile(t, rawTar(b)), options);
const both = (entriesOf) =>
  Promise.all(
    [
      [GOOD, OTHER],
      [OTHER, GOOD],
    ].map((images) => layoutOf((layout) => entriesOf(layout, images))),
  );
const manifestsOf = async (layout, [one, two]) => [
  await manifestOf(layout, one),
  await manifestOf(layout, two),
];
const withConfig = (config) => saved({ ...GOOD, config });
const diffId = digestOf(await archive(GOOD.layers[0]));
const asDownload = ({ layers }) => ({ LayerSources: { [diffId]: (layers[0] = DOWNLOAD) } });

// Two inputs, the part that differs, and the strictest level at which they are the same.
const DIFFERENT = {
  'two images for one platform, swapped': [
    ...(await both(async (layout, images) => indexOf(layout, ...(await manifestsOf(layout, images))))),
    'choice',
    'none',
  ],
  'a health check in container_config': [
    PLAIN,
    await withConfig({ Container_Config: { healthcheck: CHECK } }),
    'health-check',
    'rootfs',
  ],
  'an empty one that hides the real one': [
    await withConfig({ config: { Healthcheck: CHECK } }),
    await withConfig({ config: { Healthcheck: CHECK }, container_config: { Healthcheck: {} } }),
    'health-check',
    'rootfs',
  ],
  'a download that LayerSources confirms': [PLAIN, await saved(GOOD, asDownload), 'foreign-layers', 'none'],
};

for (const [name, [a, b, part, match]] of Object.entries(DIFFERENT)) {
  t.test(`different: ${name}`, async (t) => {
    // Without names in common, the images are paired by their IDs.
    const renamed = b.map((member) => ({ ...member, content: member.content.replace('app:1', 'new:1') }));
    t.match(await comparison(t, a, renamed), {
      holds: false,
      match,
      differences: [{ field: `fingerprint.${part}` }],
    });
    t.equal((await comparison(t, b, b, { strict: true })).match, 'exact');
  });
}

t.test('two images with one name, swapped', async (t) => {
  const [a, b] = await both(async (layout, images) =>
    (await manifestsOf(layout, images)).map((one) => named(one)),
  );
  t.equal((await comparison(t, a, b)).holds, false);
  t.match((await verify(saveFile(t, rawTar(a)), { lock: false })).warnings, [
    /number 1 of 2 images named app:1/,
    /number 2/,
  ]);
});

const HEALTHY = await withConfig({ config: { Healthcheck: CHECK } });
const WARNED = {
  "Docker 25's shuffled layers": [
    await saved(TWO_LAYERS),
    await saved(TWO_LAYERS, ({ layers }) => void layers.reverse()),
    /out of order/,
  ],
  'a health check in two formats': [without(HEALTHY, 'index.json'), HEALTHY, /ignores the health check/],
  'an annotation for crun': [
    PLAIN,
    await saved(GOOD, (manifest) => void (manifest.annotations = { 'run.oci.handler': 'wasm' })),
    /run\.oci\.handler/,
  ],
  'too much history': [
    PLAIN,
    await withConfig({ history: [{}, { Empty_Layer: false }] }),
    /more layers than/,
  ],
  'a time that Go cannot read': [PLAIN, await withConfig({ created: 'today' }), /created has the wrong type/],
  'a wrong media type': [PLAIN, await saved({ ...GOOD, compress: gzipSync }), /compressed with gzip/],
  'a manifest.json that is a link': [
    PLAIN,
    [...moved(PLAIN, 'manifest.json', 'm'), symlink('manifest.json', 'm')],
    /is a symbolic link/,
  ],
  'an artifact for a real platform': [
    PLAIN,
    await beside(
      { layers: [Buffer.from('\0asm')] },
      ({ layers }) => (layers[0].mediaType = 'application/wasm'),
    ),
    /a runtime may pick it/,
  ],
};

for (const [name, [a, b, warning]] of Object.entries(WARNED)) {
  t.test(`a warning: ${name}`, async (t) => {
    t.match(await comparison(t, a, b), { holds: true, warnings: [warning] });
    await t.rejects(comparison(t, a, b, { strict: true }), { code: 'strict', message: warning });
    t.strictSame((await comparison(t, b, b, { strict: true })).warnings, []);
  });
}

t.test('what builders write is no warning', async (t) => {
  const classic = await withConfig({
    config: { Healthcheck: CHECK },
    container_config: { Healthcheck: { ...CHECK, Retries: 0 } },
  });
  const annotated = await saved(GOOD, (manifest) => void (manifest.annotations = { 'org.example': 'x' }));
  const unknown = { os: 'unknown', architecture: 'unknown' };
  const attested = await beside({ layers: [jsonBytes({})] }, asAttestation, (one) => ({
    ...one,
    platform: unknown,
  }));
  for (const [a, b] of [
    [HEALTHY, classic],
    [PLAIN, annotated],
    [PLAIN, attested],
  ])
    t.match(await comparison(t, a, b, { strict: true }), { holds: true, warnings: { length: 0 } });
  t.strictSame((await verify(saveFile(t, rawTar(HEALTHY)), { lock: false, strict: true })).warnings, []);
});
