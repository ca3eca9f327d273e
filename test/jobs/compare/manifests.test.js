import { gzipSync } from 'node:zlib';
import t from 'tap';
import { compare } from '../../../dist/lib/jobs/compare/index.js';
import { verify } from '../../../dist/lib/jobs/verify/index.js';
import { compareHtml } from '../../../dist/lib/report/compare/html.js';
import { compareMarkdown } from '../../../dist/lib/report/compare/markdown.js';
import { compareText } from '../../../dist/lib/report/compare/text.js';
import { textStyle } from '../../../dist/lib/report/style.js';
import { compareImages } from '../../support/compare.js';
import { archive, Layout, MEDIA, saveFile } from '../../support/images.js';

const LAYERS = [{ 'app/main.js': 'console.log(1);\n'.repeat(50) }];
const ON = (architecture) => ({ os: 'linux', architecture });

/** One image. `edit` changes its manifest, or returns other bytes for it. */
async function pushed(t, { edit = () => {}, compress, type } = {}) {
  const layout = new Layout();
  await layout.image({ layers: LAYERS, compress });
  const manifest = layout.lastManifest;
  if (type) manifest.layers[0].mediaType = type;
  const edited = edit(manifest);
  const descriptor = layout.blob(manifest.mediaType, Buffer.isBuffer(edited) ? edited : manifest);
  return saveFile(t, await archive(layout.index(descriptor)));
}

/** An index of these platforms, with an attestation that has this text. */
async function indexed(t, { platforms = ['amd64', 'arm64'], attestation, annotations } = {}) {
  const layout = new Layout();
  const manifests = [];
  for (const architecture of platforms) {
    const image = await layout.image({ layers: LAYERS, config: { architecture } });
    manifests.push({ ...image, platform: ON(architecture) });
  }
  if (attestation) {
    const statement = layout.blob('application/vnd.in-toto+json', { attestation });
    const config = layout.blob(MEDIA.config, { rootfs: { type: 'layers', diff_ids: [statement.digest] } });
    manifests.push({
      ...layout.blob(MEDIA.manifest, { schemaVersion: 2, config, layers: [statement] }),
      platform: { os: 'unknown', architecture: 'unknown' },
      annotations: { 'vnd.docker.reference.type': 'attestation-manifest' },
    });
  }
  const index = layout.blob(MEDIA.index, { schemaVersion: 2, manifests, annotations });
  return saveFile(t, await archive(layout.index(index)));
}

const reasonsOf = ({ manifests }) =>
  manifests.flatMap(({ document, reasons }) => reasons.map(({ cause }) => `${document} ${cause}`));

t.test('each reason for another manifest digest is named, and the level stays exact', async (t) => {
  const gzipped = (level) => ({
    compress: (bytes) => gzipSync(bytes, { level }),
    type: `${MEDIA.layer}+gzip`,
  });
  const cases = [
    [{}, gzipped(9), 'compression', /layer 1: uncompressed -> gzip/],
    [gzipped(1), gzipped(9), 'compression', /the same content in other gzip bytes/],
    [{}, { type: 'application/vnd.docker.image.rootfs.diff.tar' }, 'media-types', /layer 1: .* -> .*docker/],
    [{}, { edit: (one) => (one.annotations = { team: 'a' }) }, 'annotations', /team none -> "a"/],
    [{}, { edit: (one) => (one.layers[0].annotations = { k: 'v' }) }, 'annotations', /layer 1: k/],
    [{}, { edit: (one) => (one.extra = 1) }, 'other-fields', /extra none -> 1/],
    [{}, { edit: (one) => Buffer.from(JSON.stringify(one, null, 3)) }, 'json-form', /spacing/],
  ];
  for (const [a, b, cause, detail] of cases) {
    const result = await compare(await pushed(t, a), await pushed(t, b), { level: 'exact' });
    t.equal(result.holds, true);
    t.same(reasonsOf(result), [`manifest ${cause}`]);
    t.match(compareText(result, textStyle(false)), detail);
    for (const report of [compareMarkdown(result), compareHtml(result)]) t.match(report, 'manifest digests');
  }
  t.same((await compare(await pushed(t), await pushed(t))).manifests, []);
});

t.test('each reason for another index digest is named', async (t) => {
  const cases = [
    [{}, { platforms: ['arm64', 'amd64'] }, 'order'],
    [{ attestation: 'one' }, { attestation: 'two' }, 'attestations'],
    [{}, { attestation: 'two' }, 'attestations'],
    [{}, { annotations: { 'org.opencontainers.image.created': '2024' } }, 'annotations'],
    [{}, { platforms: ['amd64'] }, 'platforms'],
  ];
  for (const [a, b, cause] of cases)
    t.same(reasonsOf(await compare(await indexed(t, a), await indexed(t, b))), [`index ${cause}`]);
  const attested = await indexed(t, { platforms: ['amd64'], attestation: 'one' });
  t.match((await compare(await pushed(t), attested)).manifests, [
    { document: 'index', reasons: [{ cause: 'attestations', detail: /only B has an index/ }] },
  ]);
});

t.test('verify notes a layer that is not what its media type says', async (t) => {
  const notesOf = async (options) => (await verify(await pushed(t, options), { lock: false })).notes;
  t.match(await notesOf({ compress: gzipSync }), [/layer 1 is compressed with gzip, but its media type is/]);
  t.match(await notesOf({ type: `${MEDIA.layer}+zstd` }), [/layer 1 is uncompressed/]);
  t.same(await notesOf({ compress: gzipSync, type: `${MEDIA.layer}+gzip` }), []);
});

t.test('the change in size is given for each layer and in all', async (t) => {
  const result = await compareImages(
    t,
    [{ base: 'x' }, { app: 'a'.repeat(1000) }],
    [{ base: 'x' }, { app: 'a'.repeat(3000) }, { more: 'b'.repeat(10) }],
  );
  const [{ sizeChange, layers }] = result.images;
  t.same(
    layers.map((layer) => layer.sizeChange.fileBytes),
    [0, 2000, 10],
  );
  t.same(sizeChange, { storedBytes: 4096, fileBytes: 2010 });
  t.match(
    compareText(result, textStyle(false)),
    /Size: .* \(\+4.1 kB stored, \+2.0 kB of files\)\n {2}- layer 2: \+2.0 kB/,
  );
});
