// All the packages of one image.
import type { ByteString } from '../../base/bytes.js';
import type { Limits } from '../../base/limits.js';
import { withNoise } from '../noise-free/views.js';
import type { ImageContent, Reading } from '../result.js';
import type { Attributes, TreeNode } from '../tree/node.js';
import { nodeAt } from '../tree/tree.js';
import { keptKey } from './collect.js';
import { managerOf, MANAGERS, recordContent } from './index.js';
import type { Manager, Package } from './manager.js';

export interface InstalledPackage extends Package {
  /** The file that lists it. */
  record: ByteString;
}

/** In the order of `MANAGERS`. Undefined for a manager whose records could not be read. */
export type Installed = Map<Manager, InstalledPackage[] | undefined>;

interface Request {
  reading: Reading;
  limits: Limits;
  /** Also read which files each package has. Otherwise `paths` may be incomplete. */
  withPaths?: boolean;
}

function fileAt(root: TreeNode, path: ByteString): Attributes | undefined {
  const attributes = nodeAt(root, path)?.attributes;
  return attributes?.type === 'file' ? attributes : undefined;
}

/** Excluded paths and ignored caches are not in the changes, so their packages do not count. */
function findRecords({ layers, root }: ImageContent): Map<Manager, Set<ByteString>> {
  const records = new Map(MANAGERS.map((manager) => [manager, new Set<ByteString>()]));
  for (const { changes } of layers) {
    for (const { path, after } of changes) {
      const manager = after?.type === 'file' && managerOf(path, after);
      if (manager && managerOf(path, fileAt(root, path)) && fileAt(root, path))
        records.get(manager)!.add(path);
    }
  }
  return records;
}

/** The smallest first, as many as the limit allows. */
function hashesWithin(files: Attributes[], limits: Limits): string[] {
  let left = limits['content-budget'];
  return files
    .toSorted((a, b) => a.size - b.size)
    .filter(({ size }) => (left -= size) >= 0)
    .map(({ contentHash }) => contentHash);
}

/** The scan has collected nearly all of them. The others, such as hard links under another name, are read again. */
async function loadRecords(
  manager: Manager,
  files: Attributes[],
  { reading, limits }: Request,
): Promise<(Buffer | undefined)[]> {
  const keyOf = ({ contentHash }: Attributes): string => keptKey(manager, contentHash);
  const found = await reading.readFiles(manager.marker ? files.map(keyOf) : []);
  const missing = files.filter((file) => !found.has(keyOf(file)));
  const whole = await reading.readFiles(hashesWithin(missing, limits));
  return files.map((file) => {
    const bytes = whole.get(file.contentHash);
    return bytes ? recordContent(manager, bytes) : found.get(keyOf(file));
  });
}

async function readPackages(
  manager: Manager,
  records: ByteString[],
  root: TreeNode,
  request: Request,
): Promise<InstalledPackage[] | undefined> {
  const { reading, limits, withPaths } = request;
  const contents = await loadRecords(
    manager,
    records.map((path) => fileAt(root, path)!),
    request,
  );
  const listPaths = withPaths ? records.flatMap((path) => manager.companions?.(path, root) ?? []) : [];
  const lists = await reading.readFiles(
    hashesWithin(
      listPaths.flatMap((path) => fileAt(root, path) ?? []),
      limits,
    ),
  );
  const file = (path: ByteString): Buffer | undefined => lists.get(fileAt(root, path)?.contentHash ?? '');

  const packages: InstalledPackage[] = [];
  for (const [at, path] of records.entries()) {
    const content = contents[at];
    const listed = content && (await manager.read({ path, content, file }));
    // Without that record, its packages would seem to have been removed.
    if (!content || (!listed && manager.hasDatabase)) return undefined;
    for (const one of listed ?? []) packages.push({ ...one, record: path });
  }
  return packages;
}

/** The image should have been read with the option `collect`. */
export async function installedPackages(image: ImageContent, request: Request): Promise<Installed> {
  const { root } = withNoise(image);
  const installed: Installed = new Map();
  for (const [manager, records] of findRecords(image))
    installed.set(manager, records.size > 0 ? await readPackages(manager, [...records], root, request) : []);
  return installed;
}
