// A grammar of awkward layers and archives, and of edits that often leave an image's digests as they are.
import { gzipSync } from 'node:zlib';
import { jsonBytes, Layout, MEDIA } from './images.js';
import { dir, file, hardlink, rawTar, symlink } from './raw-tar.js';

const NAMES = ['a', 'b', 'c'];
const OPAQUE = '.wh..wh..opq';
// CAP_NET_RAW, in revision 2 of the format.
const CAPABILITY = `\x01\0\0\x02\0\x20${'\0'.repeat(14)}`;

/** A seeded generator (xorshift), with the choices that the grammar needs. */
export function randomOf(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1) || 1;
  const below = (bound) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 8) % bound;
  };
  return { below, pick: (items) => items[below(items.length)] };
}

const parentOf = (path) => path.split('/').slice(0, -1).join('/');
const sibling = (path, name) => [parentOf(path), name].filter(Boolean).join('/');
const whiteout = (path) => file(sibling(path, `.wh.${path.split('/').at(-1)}`));
const anyPath = ({ below, pick }) => Array.from({ length: 1 + below(3) }, () => pick(NAMES)).join('/');

function anyDirectory({ pick }, path) {
  const odd = [
    { mode: 0o1777 },
    { mode: 0o2775, gid: 7 },
    { mode: 0o700, uid: 5 },
    { xattrs: { 'user.k': 'v' } },
  ];
  return dir(path, pick([{}, {}, {}, pick(odd)]));
}

function anyEntry(random, earlier) {
  const { pick } = random;
  const path = anyPath(random);
  const target = pick(earlier.filter(({ type = '0' }) => type === '0'))?.name ?? 'keep';
  const capable = { xattrs: { 'security.capability': CAPABILITY } };
  const usual = [
    file(path, pick(['', 'one', 'two']), pick([{}, {}, {}, capable])),
    anyDirectory(random, path),
  ];
  return pick([
    ...usual,
    ...usual,
    symlink(path, pick([anyPath(random), `/${pick(NAMES)}`, pick(NAMES), '..'])),
    hardlink(path, target, pick([{}, {}, { mode: 0o600 }])),
    whiteout(path),
    file(`${path}/${OPAQUE}`),
  ]);
}

/** Most entries come after entries for their parents, as from a builder. */
function anyLayer(random) {
  const entries = [];
  for (let left = 1 + random.below(4); left > 0; left--) {
    const entry = anyEntry(random, entries);
    const parents = [];
    for (let path = parentOf(entry.name); path; path = parentOf(path)) parents.unshift(path);
    const missing = parents.filter((path) => !entries.some(({ name }) => name === path));
    if (random.below(4) > 0) entries.push(...missing.map((path) => anyDirectory(random, path)));
    entries.push(entry);
  }
  return entries;
}

export function anyImage(random) {
  const [first, ...rest] = Array.from({ length: 2 + random.below(2) }, () => anyLayer(random));
  return { layers: [[file('keep'), ...first], ...rest] };
}

/** An edit of one layer. `change` gets the layer, a place in it, and an entry of this or a lower layer. */
const inLayer = (change) => (image, random) => {
  const number = random.below(image.layers.length);
  const layer = [...image.layers[number]];
  const old = random.pick(image.layers.slice(0, number + 1).flat());
  change({ layer, at: random.below(layer.length || 1), old, random });
  return { ...image, layers: image.layers.with(number, layer) };
};
const insert = (entriesOf) =>
  inLayer((place) =>
    place.layer.splice(place.random.below(place.layer.length + 1), 0, ...[entriesOf(place)].flat()),
  );
const replace = (entryOf) =>
  inLayer(({ layer, at, random }) => layer[at] && (layer[at] = entryOf(layer[at], random, layer)));
const inArchive = (members) => (image) => ({ ...image, members });
const isNamed = (name) => (member) => member.name === name;

/** Moves a member away, and puts a link in its place. */
const linked = (linkTo) => (image, random) => {
  const choice = random.below(100);
  return inArchive((members) => {
    const moved = members[choice % members.length];
    const up = '../'.repeat(moved.name.split('/').length - 1);
    return [{ ...moved, name: 'moved' }, ...members.filter((one) => one !== moved), linkTo(moved.name, up)];
  })(image);
};

export const EDITS = {
  'drop an entry': inLayer(({ layer, at }) => layer.splice(at, 1)),
  'move an entry': inLayer(({ layer, at, random }) =>
    layer.splice(random.below(layer.length || 1), 0, ...layer.splice(at, 1)),
  ),
  'state an entry again': insert(({ old }) => old),
  'add any entry': insert(({ random, layer }) => anyEntry(random, layer)),
  'add a directory': insert(({ random }) => anyDirectory(random, anyPath(random))),
  'add a whiteout': insert(({ random, old }) => whiteout(random.pick([old.name, anyPath(random)]))),
  'add an opaque marker': insert(({ random, old }) =>
    file(random.pick([sibling(old.name, OPAQUE), `${old.name}/${OPAQUE}`])),
  ),
  'write a path twice': insert(({ random, old }) => [{ ...anyEntry(random, []), name: old.name }, old]),
  'add a root entry': insert(({ random }) =>
    dir(random.pick(['.', './', '/']), { mode: random.pick([0o755, 0o555, 0o700]) }),
  ),
  'add a global header': insert(({ random, old }) =>
    file(
      random.pick(['pax_global_header', old.name, whiteout(old.name).name, 'a/GlobalHead.1']),
      '13 comment=x\n',
      { type: 'g' },
    ),
  ),
  'add an AUFS entry': insert(({ random }) =>
    random.pick([file('.wh..wh.aufs'), dir('.wh..wh.plnk'), file('.wh..wh.plnk/1')]),
  ),
  'spell a name differently': replace((entry, { pick }) => ({
    ...entry,
    name: pick(['./', '/', 'c/../', '../', '/../']) + entry.name,
  })),
  'give a whiteout another type': replace((entry, { pick }) =>
    entry.name.includes('.wh.')
      ? {
          ...entry,
          ...pick([{ type: '5' }, { type: '2', link: 'a' }, { type: '1', link: 'keep' }, { type: '7' }]),
        }
      : entry,
  ),
  'link to an equal file': replace((entry, { pick }, layer) =>
    hardlink(entry.name, pick([...layer, file('keep')]).name, { xattrs: pick([{}, entry.xattrs]) }),
  ),
  'move an entry to the next layer': (image, random) => {
    const number = random.below(image.layers.length);
    const at = random.below(image.layers[number].length + 1);
    return {
      ...image,
      layers: image.layers.toSpliced(
        number,
        1,
        image.layers[number].slice(0, at),
        image.layers[number].slice(at),
      ),
    };
  },
  'join two layers': (image, random) => {
    const number = random.below(image.layers.length - 1 || 1);
    return {
      ...image,
      layers: image.layers.toSpliced(number, 2, image.layers.slice(number, number + 2).flat()),
    };
  },
  'store the layers differently': (image, { pick }) => ({
    ...image,
    compress: pick([gzipSync, undefined]),
    layerType: pick([
      MEDIA.layer,
      `${MEDIA.layer}+gzip`,
      'application/vnd.docker.image.rootfs.diff.tar.gzip',
      'application/octet-stream',
    ]),
  }),
  'change a dropped config field': (image, { pick }) => ({
    ...image,
    config: pick([
      { created: pick(['2024-02-29T12:00:00Z', 'today', 5]) },
      { history: Array.from({ length: pick([1, 2, 3, 9]) }, () => ({ created_by: 'x' })) },
      { container_config: pick([{ Cmd: 'x' }, { Cmd: 5 }, []]) },
      { parent: pick(['', 'sha256:0', 1]) },
    ]),
  }),
  'link a member': (image, random) => {
    const way = random.pick([
      (name, up) => symlink(name, `${up}moved`),
      (name) => symlink(name, '/moved'),
      (name) => hardlink(name, 'moved'),
    ]);
    return linked(way)(image, random);
  },
  'spell the members differently': (image, { pick }) => {
    const prefix = pick(['./', '/', 'x/../']);
    return inArchive((members) =>
      members.map((member) => ({ ...member, name: prefix + member.name })).reverse(),
    )(image);
  },
  'repeat a member': (image, { pick }) => {
    const name = pick(['index.json', 'manifest.json']);
    const first = pick([(member) => member, () => dir(name), () => symlink(name, 'none')]);
    return inArchive((members) => [first(members.find(isNamed(name))), ...members])(image);
  },
};

/** An archive as Docker 25 and later save it, which every runtime can load. */
export async function archiveOf(
  { layers, config, compress, layerType = MEDIA.layer, members = (all) => all },
  name,
) {
  const layout = new Layout();
  await layout.image({
    layers: layers.map((layer) => rawTar(layer)),
    config: { ...config, config: { Cmd: [name] } },
    compress,
  });
  const manifest = layout.lastManifest;
  for (const layer of manifest.layers) layer.mediaType = layerType;
  const annotations = { 'io.containerd.image.name': name, 'org.opencontainers.image.ref.name': '1' };
  const entry = {
    Config: Layout.pathOf(manifest.config),
    RepoTags: [name],
    Layers: manifest.layers.map(Layout.pathOf),
  };
  const files = {
    ...layout.index({ ...layout.blob(MEDIA.manifest, manifest), annotations }),
    'manifest.json': jsonBytes([entry]),
  };
  return rawTar(members(Object.entries(files).map(([path, bytes]) => file(path, bytes.toString('latin1')))));
}
