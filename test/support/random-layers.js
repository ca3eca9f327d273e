// Random stacks of layers that every runtime applies alike. Few names, so that layers often collide.
import fc from 'fast-check';
import { dir, file, hardlink, symlink } from './raw-tar.js';

const TOP = ['a', 'a.b', 'caf\xe9', 'etc', 'dev', 'run'];
const NAMES = ['a', 'a.b', 'hosts', 'n'.repeat(120)];

const operation = fc.record({
  kind: fc.constantFrom(
    'file',
    'file',
    'dir',
    'dir',
    'dir',
    'symlink',
    'hardlink',
    'fifo',
    'device',
    'remove',
    'clear',
  ),
  parts: fc.tuple(fc.constantFrom(...TOP), fc.array(fc.constantFrom(...NAMES), { maxLength: 2 })),
  content: fc.constantFrom('', '', 'one', 'two', '\xff'.repeat(600)),
  mode: fc.constantFrom(0o755, 0o755, 0o755, 0o644, 0o4711),
  uid: fc.constantFrom(0, 0, 0, 3_000_000),
  xattrs: fc.constantFrom({}, {}, {}, { 'user.a': '\x80\n' }),
  pick: fc.nat(),
});

const isBelow = (path, folder) => path.startsWith(`${folder}/`);

function entryFor({ kind, content, mode, uid, xattrs }, name) {
  if (kind === 'file') return file(name, content, { mode, uid, xattrs });
  if (kind === 'dir') return dir(name, { mode, uid, xattrs });
  if (kind === 'symlink') return symlink(name, `target-${content.length}`, { uid });
  return {
    name,
    type: kind === 'fifo' ? '6' : '3',
    mode,
    uid,
    ...(kind === 'device' && { major: 1, minor: 3 }),
  };
}

/** Plays the operations on `tree`, and returns the layer that an honest builder would write. */
function layerFor(tree, operations) {
  const written = new Map();
  const touched = (path) => [...written.keys()].some((other) => other === path || isBelow(other, path));
  const removeBelow = (path) =>
    [...tree.keys()].filter((other) => isBelow(other, path)).forEach((other) => tree.delete(other));
  const put = (entry, asStored = entry) => {
    tree.set(entry.name, entry);
    written.set(entry.name, asStored);
  };
  for (const one of operations) {
    const parts = [one.parts[0], ...one.parts[1]];
    const path = parts.join('/');
    const parents = parts.slice(0, -1).map((_, at) => parts.slice(0, at + 1).join('/'));
    const blocked = parents.some((parent) =>
      tree.has(parent) ? tree.get(parent).type !== '5' : written.has(parent),
    );
    const files = [...written.values()].filter((entry) => !entry.type && !entry.name.includes('.wh.'));
    const possible =
      { remove: tree.has(path), clear: tree.get(path)?.type === '5', hardlink: files.length > 0 }[one.kind] ??
      true;
    if (blocked || touched(path) || !possible) continue;
    for (const parent of parents.filter((parent) => !written.has(parent)))
      put(tree.get(parent) ?? dir(parent));
    if (one.kind !== 'dir') removeBelow(path);
    if (one.kind === 'remove') {
      tree.delete(path);
      written.set(path, file([...parts.slice(0, -1), `.wh.${parts.at(-1)}`].join('/')));
    } else if (one.kind === 'clear') {
      put(tree.get(path));
      written.set(`${path}/.wh..wh..opq`, file(`${path}/.wh..wh..opq`));
    } else if (one.kind === 'hardlink') {
      const target = files[one.pick % files.length];
      put(
        { ...target, name: path },
        hardlink(path, target.name, { mode: target.mode, uid: target.uid, xattrs: target.xattrs }),
      );
    } else put(entryFor(one, path));
  }
  return [...written.values()];
}

/** `layers` are lists of `raw-tar.js` entries, and `tree` maps each path that they leave to its entry. */
export const randomLayers = fc
  .array(fc.array(operation, { maxLength: 6 }), { minLength: 1, maxLength: 5 })
  .map((all) => {
    const tree = new Map();
    return { layers: all.map((operations) => layerFor(tree, operations)), tree };
  });
