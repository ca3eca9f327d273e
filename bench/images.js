// The benchmark's images: real files from this machine's system folders, packed as OCI archives.
import { execFileSync } from 'node:child_process';
import {
  accessSync,
  constants,
  createWriteStream,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import tar from 'tar-stream';
import { Layout, MEDIA } from '../test/support/images.js';

const FOLDERS = [
  '/usr/share',
  '/usr/include',
  '/usr/lib',
  '/usr/local',
  '/usr/bin',
  dirname(dirname(process.execPath)),
  '/opt',
  '/var/lib',
];
const FILES = 100_000;
const BYTES = 1.7e9;
const LAYER_SHARES = [0.6, 0.2, 0.12, 0.08];
const COMPRESSORS = { raw: undefined, gzip: 'pigz', zstd: 'zstd -q -T0' };

const shell = (command, cwd) =>
  execFileSync('sh', ['-c', command], { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });

function* filesBelow(folder) {
  try {
    for (const name of readdirSync(folder).sort()) {
      const path = join(folder, name);
      const stats = lstatSync(path);
      if (stats.isDirectory()) yield* filesBelow(path);
      else if (stats.isFile() && !name.startsWith('.wh.')) {
        accessSync(path, constants.R_OK);
        yield { path, size: stats.size };
      }
    }
  } catch {
    // What this user cannot read is left out.
  }
}

/** The first 100,000 small files, and as many large ones as fit. */
function chooseFiles() {
  const all = [
    ...new Map(
      FOLDERS.flatMap((folder) => [...filesBelow(folder)]).map((file) => [file.path, file]),
    ).values(),
  ];
  const chosen = new Set(all.filter(({ size }) => size < 50_000).slice(0, FILES - 2000));
  let bytes = [...chosen].reduce((sum, { size }) => sum + size + 768, 0);
  for (const file of all.filter(({ size }) => size >= 50_000 && size < 1e8)) {
    if (bytes + file.size > BYTES) continue;
    chosen.add(file);
    bytes += file.size;
  }
  return { files: all.filter((file) => chosen.has(file)), bytes };
}

function splitIntoLayers({ files, bytes }) {
  const layers = [[]];
  let filled = 0;
  for (const { path, size } of files) {
    if (filled > LAYER_SHARES[layers.length - 1] * bytes && layers.length < LAYER_SHARES.length) {
      layers.push([]);
      filled = 0;
    }
    layers.at(-1).push(path.slice(1));
    filled += size + 768;
  }
  return layers;
}

const digestOfFile = (path) => `sha256:${shell(`openssl dgst -sha256 -r < '${path}'`).slice(0, 64)}`;

/** Writes `name`.tar. Its layers stay in `name`/, where the baselines read them. */
function packImage(folder, name, layerTars, compressor) {
  const layout = new Layout();
  const root = join(folder, name);
  mkdirSync(join(root, 'blobs/sha256'), { recursive: true });
  const layers = layerTars.map((layer) => {
    const temporary = join(root, 'blob');
    shell(compressor ? `${compressor} < '${layer}' > '${temporary}'` : `ln '${layer}' '${temporary}'`);
    const descriptor = {
      mediaType: MEDIA.layer,
      digest: digestOfFile(temporary),
      size: statSync(temporary).size,
    };
    renameSync(temporary, join(root, Layout.pathOf(descriptor)));
    return descriptor;
  });
  const rootfs = { type: 'layers', diff_ids: layerTars.map(digestOfFile) };
  const config = layout.blob(MEDIA.config, { architecture: 'amd64', os: 'linux', rootfs });
  const files = layout.index(layout.blob(MEDIA.manifest, { schemaVersion: 2, config, layers }));
  for (const [path, bytes] of Object.entries(files)) writeFileSync(join(root, path), bytes);
  shell(`tar --sort=name -cf ../${name}.tar .`, root);
  return { archive: `${root}.tar`, layers: layers.map((layer) => join(root, Layout.pathOf(layer))) };
}

async function manyEntries(folder, count) {
  const layer = join(folder, `entries-${count}.layer`);
  const pack = tar.pack();
  const written = pipeline(pack, createWriteStream(layer));
  for (let at = 0; at < count; at++) {
    const name = `app/node_modules/package-${Math.floor(at / 100)}/lib/module-${at}.js`;
    await new Promise((resolve) => pack.entry({ name }, `export default ${at};`, resolve));
  }
  pack.finalize();
  await written;
  return packImage(folder, `entries-${count}`, [layer]);
}

/** Makes the images in `folder`, unless an earlier run left them there. */
export async function makeImages(folder) {
  const record = join(folder, 'images.json');
  if (existsSync(record)) return JSON.parse(readFileSync(record, 'utf8'));
  mkdirSync(folder, { recursive: true });
  const chosen = chooseFiles();
  const layerTars = (build) =>
    splitIntoLayers(chosen).map((paths, at) => {
      const layer = join(folder, `build-${build}-${at}.layer`);
      writeFileSync(`${layer}.list`, paths.join('\0'));
      shell(`tar --null --hard-dereference --mtime=@${build} -C / -T '${layer}.list' -cf '${layer}'`);
      return layer;
    });
  const first = layerTars(1);
  const images = { files: chosen.files.length };
  for (const [name, compressor] of Object.entries(COMPRESSORS))
    images[name] = packImage(folder, name, first, compressor);
  images.oneLayer = packImage(folder, 'one-layer', first.slice(0, 1), COMPRESSORS.zstd);
  images.rebuilt = packImage(folder, 'rebuilt', layerTars(2));
  images.fewer = await manyEntries(folder, 100_000);
  images.many = await manyEntries(folder, 1_000_000);
  writeFileSync(record, JSON.stringify(images));
  return images;
}
