import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { parseTar } from '../../dist/lib/formats/tar/read.js';
import { digest, verify } from '../../dist/lib/index.js';
import { scratch, testdata } from '../support/dsc.js';
import { archive, digestOf, jsonBytes, Layout, MEDIA, saveFile } from '../support/images.js';
import { file, rawTar, symlink } from '../support/raw-tar.js';
import { limits } from '../support/read.js';

const check = (path, options) => verify(path, { lock: false, ...options });
const LAYERS = [[{ name: 'a', content: 'one' }], [{ name: 'b', content: 'two' }]];

async function twoLayers(options, algorithm) {
  const layout = new Layout(algorithm);
  const descriptor = await layout.image({ layers: LAYERS, ...options });
  layout.index(descriptor);
  return { layout, descriptor, files: layout.files, manifest: layout.lastManifest };
}

function membersOf(path) {
  const items = parseTar(readFileSync(testdata(path)), limits).filter(({ header }) => header.type === 'file');
  return Object.fromEntries(items.map(({ header, content }) => [header.name, content]));
}

for (const algorithm of ['sha256', 'sha512']) {
  t.test(`each ${algorithm} blob in turn, edited and missing`, async (t) => {
    const { files } = await twoLayers({ compress: gzipSync }, algorithm);
    for (const form of [(all) => scratch(t, all), async (all) => saveFile(t, gzipSync(await archive(all)))]) {
      t.equal((await check(await form(files))).verdict, 'intact');
      for (const path of Object.keys(files).filter((name) => name.startsWith('blobs/'))) {
        const { [path]: bytes, ...rest } = files;
        const edited = Buffer.from(bytes).fill('x', 4, 5);
        const blob = path.slice(6).replace('/', ':');
        t.match((await check(await form({ ...rest, [path]: edited }))).faults[0], {
          kind: 'digest',
          blob,
          expected: blob,
          actual: digestOf(edited, algorithm),
        });
        t.match(await check(await form(rest)), { verdict: 'damaged', faults: [{ kind: 'missing', blob }] });
      }
    }
  });
}

t.test('every fault is reported, with its layer and both values', async (t) => {
  const { layout, manifest } = await twoLayers();
  const [first, second] = manifest.layers;
  const config = layout.blob(MEDIA.config, { rootfs: { diff_ids: [first.digest, first.digest] } });
  layout.index(layout.blob(MEDIA.manifest, { ...manifest, config, layers: [{ ...first, size: 7 }, second] }));
  const { faults, images } = await check(scratch(t, layout.files));
  t.match(faults, [
    { kind: 'size', layer: 1, expected: '7', actual: String(first.size) },
    { kind: 'diff-id', layer: 2, expected: first.digest, actual: second.digest },
  ]);
  t.strictSame(images, []);
  await t.rejects(digest(scratch(t, layout.files)), { code: 'damaged', message: /and 1 more fault/ });
});

t.test('manifests that cannot be trusted', async (t) => {
  const { layout, manifest, descriptor } = await twoLayers();
  const faultOf = async (body, more) => {
    layout.index({ ...layout.blob(MEDIA.manifest, body), ...more });
    return (await check(scratch(t, layout.files))).faults[0]?.message;
  };
  t.match(
    await faultOf({ ...manifest, layers: manifest.layers.slice(1) }),
    /lists 1 layer, and its config 2 diff IDs/,
  );
  t.match(await faultOf({ ...manifest, Layers: [] }), /"layers" and "Layers"/);
  t.match(await faultOf({ ...manifest, manifests: [descriptor] }), /both an index and a manifest/);
  t.match(
    await faultOf({ ...manifest, config: { ...manifest.config, digest: 'sha256:../../../etc/passwd' } }),
    /not a sha256 or sha512 digest/,
  );
  t.match(await faultOf({ ...manifest, config: { ...manifest.config, data: 'e30=' } }), /embedded data/);
  t.match(await faultOf(manifest, { size: '1' }), /no valid size/);
});

t.test('a layer with the right digests that is no tar archive', async (t) => {
  const { files } = await twoLayers({ layers: [Buffer.alloc(2048, 'x')] });
  t.match((await check(scratch(t, files))).faults, [
    { kind: 'malformed', layer: 1, message: /not a valid tar/ },
  ]);
  t.equal(
    (await digest(scratch(t, files), { level: 'layers' })).images.length,
    1,
    'which `layers` does not look into',
  );
});

t.test('a name on a label does not hide an image from the digests', async (t) => {
  const { layout, descriptor } = await twoLayers();
  const hidden = await layout.image({ layers: [[{ name: 'evil' }]] });
  layout.index(descriptor, {
    ...hidden,
    annotations: { 'vnd.docker.reference.type': 'attestation-manifest' },
  });
  t.equal((await check(scratch(t, layout.files))).images.length, 2);
});

t.test('an image counts as the platform that the index files it under', async (t) => {
  const { layout, descriptor } = await twoLayers();
  layout.index({ ...descriptor, platform: { os: 'linux', architecture: 'arm64', variant: 'v8' } });
  t.match(await check(scratch(t, layout.files)), {
    verdict: 'intact',
    images: [{ platform: 'linux/arm64' }],
    notes: [/config says linux\/amd64/],
  });
});

t.test('manifest.json and index.json must tell one story', async (t) => {
  const files = membersOf('multi/two-images.tar');
  const [first, second] = JSON.parse(files['manifest.json']);
  const faultsOf = async (list) =>
    (await check(scratch(t, { ...files, 'manifest.json': jsonBytes(list) }))).faults;
  t.match(
    await faultsOf([
      { ...first, RepoTags: second.RepoTags },
      { ...second, RepoTags: first.RepoTags },
    ]),
    [{ kind: 'disagreement', message: /demo:env is/ }, { kind: 'disagreement' }],
  );
  t.match(await faultsOf([first]), [{ kind: 'disagreement', message: /only index.json/ }]);
  t.match(await faultsOf([{ ...first, Layers: first.Layers.toReversed() }, second]), [
    { kind: 'diff-id', layer: 1 },
  ]);
  t.match(await faultsOf([{ ...first, Layers: ['../../etc/passwd'] }, second]), [
    { kind: 'malformed', message: /does not stay inside/ },
  ]);
});

t.test('an outer archive that loaders would read differently', async (t) => {
  const { files } = await twoLayers();
  const members = Object.entries(files).map(([name, bytes]) => file(name, bytes.toString('latin1')));
  for (const pack of [(bytes) => bytes, gzipSync]) {
    const resultOf = (...entries) => check(saveFile(t, pack(rawTar(entries))));
    t.equal((await resultOf(...members, ...members)).verdict, 'intact', 'identical twins do no harm');
    for (const { name } of members.slice(1))
      t.match((await resultOf(file(name, 'other'), ...members)).faults, [
        { kind: 'archive', message: /twice/ },
      ]);
    t.match((await resultOf(...members, symlink('alias', '.'), file('alias/index.json', '{}'))).faults, [
      { kind: 'archive', message: /alias/ },
    ]);
    const [looped, ...rest] = members.slice(1);
    t.match(
      (await resultOf(...rest, symlink(looped.name, '../../loop'), symlink('loop', looped.name))).faults,
      [{ kind: 'missing' }],
      'a loop of links',
    );
  }
});

t.test('cut anywhere before its end marker, an archive is never intact', async (t) => {
  const whole = readFileSync(testdata('builds/copy-only-1.tar'));
  const end = whole.findLastIndex(Boolean);
  for (let length = 256; length < end - 2048; length += 256) {
    const outcome = await check(saveFile(t, whole.subarray(0, length))).then(
      ({ faults }) => faults[0]?.message,
      ({ message }) => message,
    );
    t.match(outcome, /cut short/, `${length} bytes`);
  }
});
