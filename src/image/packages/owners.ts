// Which package a file belongs to, and how to pin packages.
import { toText, type ByteString } from '../../base/bytes.js';
import type { Limits } from '../../base/limits.js';
import { shellWord, shorten } from '../../base/words.js';
import { cleanPath, splitPath } from '../../formats/tar/path.js';
import type { TreeNode } from '../tree/node.js';
import { resolvePath } from '../tree/tree.js';
import type { Manager, Package, PackageDrift } from './manager.js';
import { python } from './python.js';

const MAX_PINS = 3;
const LONGEST_WORD = 120;

/** A name or a version as results show it. */
export const wordFor = (bytes: ByteString): string => shorten(toText(bytes), LONGEST_WORD);

/** One package can be installed in several versions. */
export function versionOf(packages: Package[] | undefined): ByteString | undefined {
  return packages && [...new Set(packages.map(({ version }) => version))].sort().join(', ');
}

/** A package's list may name `/lib/x` where the file is `/usr/lib/x`. */
export function pathResolver(root: TreeNode, limits: Limits): (listed: ByteString) => ByteString | undefined {
  const folders = new Map<ByteString, ByteString | undefined>();
  // A list names a folder once for all its files, so a small list can expand to a great many bytes.
  let room = limits['metadata-size'];
  return (listed) => {
    if ((room -= listed.length) < 0 || listed.length > limits['path-length']) return undefined;
    const [folder, name] = splitPath(cleanPath(listed));
    if (!folders.has(folder)) folders.set(folder, resolvePath(root, folder));
    const real = folders.get(folder);
    return real ? `${real}/${name}` : real === '' ? name : undefined;
  };
}

/** `owners` has the listed paths of one manager. Python compiles files of any manager's packages. */
export function ownerOf<Owner>(
  owners: ReadonlyMap<ByteString | undefined, Owner>,
  manager: Manager,
  path: ByteString,
): Owner | undefined {
  return owners.get(path) ?? owners.get(manager.goesWith?.(path)) ?? owners.get(python.goesWith!(path));
}

/** The Dockerfile text that pins packages to their first version. */
export function pinFix(manager: Manager, packages: PackageDrift[]): string {
  const pins = packages
    .map(({ name, a, b }) => manager.pin(name, (a ?? b)!))
    .filter((pin) => /^[!-~]+$/.test(pin));
  const words = pins.slice(0, MAX_PINS).map(shellWord);
  return manager.fix([...words, ...(words.length < packages.length ? ['...'] : [])].join(' '));
}

/** Grouped by the name that results show, wherever each one is installed. */
export function packagesByName<One extends Package>(packages: One[]): Map<string, One[]> {
  const byName = new Map<string, One[]>();
  for (const one of packages) {
    const name = wordFor(one.name);
    if (!byName.get(name)?.push(one)) byName.set(name, [one]);
  }
  return byName;
}
