// Which packages are in other versions, and which of the differing files are theirs.
import { byCodeUnit, type ByteString } from '../../base/bytes.js';
import type { Limits } from '../../base/limits.js';
import type { TreeNode } from '../../image/tree/node.js';
import { nodeAt } from '../../image/tree/tree.js';
import { CAUSES } from '../../noise/causes.js';
import type { Contents } from './contents.js';
import type { FileDifference } from './files.js';
import { append } from './lists.js';
import { both, SIDES } from '../../base/sides.js';
import type { Both, PackageDrift } from './types.js';
import { managerOf, MANAGERS, recordContent } from '../../image/packages/index.js';
import type { Manager, Package } from '../../image/packages/manager.js';
import { ownerOf, pathResolver, pinFix, versionOf, wordFor } from '../../image/packages/owners.js';

export interface Drift {
  packages: PackageDrift[];
  /** For a differing file that drift explains: its package, if it has just one, and the fix. */
  files: Map<FileDifference, { package?: PackageDrift; fix: string }>;
}

type Installed = Map<string, Package[]>;

/** The packages in the records that differ. A record that is damaged on one side is left out on both. */
async function readRecords(
  manager: Manager,
  records: FileDifference[],
  roots: Both<TreeNode>,
  contents: Contents,
): Promise<Both<Installed>> {
  const installed = both((): Installed => new Map());
  const attributesAt = (root: TreeNode, path: ByteString): TreeNode['attributes'] | undefined =>
    nodeAt(root, path)?.attributes;
  await contents.load(
    both((side) =>
      records
        .flatMap(({ path }) => [path, ...(manager.companions?.(path, roots[side]) ?? [])])
        .map((path) => attributesAt(roots[side], path)),
    ),
  );
  // With a record unread, its packages would look absent.
  if (
    records.some((record) =>
      SIDES.some((side) => record[side]?.type === 'file' && !contents.get(record[side])),
    )
  )
    return installed;
  for (const record of records) {
    const [a, b] = await Promise.all(
      SIDES.map(async (side) => {
        const content = contents.get(record[side]);
        const file = (path: ByteString): Buffer | undefined => contents.get(attributesAt(roots[side], path));
        if (!record[side]) return [];
        return content && manager.read({ path: record.path, content: recordContent(manager, content), file });
      }),
    );
    if (!a || !b) continue;
    for (const side of SIDES) for (const one of { a, b }[side]) append(installed[side], one.key, one);
  }
  return installed;
}

/** Jars and programs are large. They are left out if they would use up the bytes that compare may read to find causes. */
function recordsOf(manager: Manager, files: FileDifference[], limits: Limits): FileDifference[] {
  const records = files.filter(({ path, a, b }) => managerOf(path, a && b) === manager);
  const bytes = records.reduce((sum, { a, b }) => sum + (a?.size ?? 0) + (b?.size ?? 0), 0);
  return manager.marker && bytes > limits['content-budget'] / 2 ? [] : records;
}

export async function findDrift(
  files: FileDifference[],
  roots: Both<TreeNode>,
  contents: Contents,
  limits: Limits,
): Promise<Drift> {
  const drift: Drift = { packages: [], files: new Map() };
  const resolve = both((side) => pathResolver(roots[side], limits));
  const candidates = files.filter(({ path, a, b, later }) => !later && managerOf(path, a && b));
  for (const manager of MANAGERS) {
    const records = recordsOf(manager, candidates, limits).filter((file) => !drift.files.has(file));
    if (records.length === 0) continue;
    const installed = await readRecords(manager, records, roots, contents);
    const packages: PackageDrift[] = [];
    const owners = new Map<ByteString | undefined, PackageDrift>();
    for (const key of new Set([...installed.a.keys(), ...installed.b.keys()])) {
      const found = both((side) => installed[side].get(key));
      const { a, b } = both((side) => versionOf(found[side]));
      if (a === b) continue;
      const name = wordFor((found.a ?? found.b)![0]!.name);
      const one = { manager: manager.name, name, ...(a && { a: wordFor(a) }), ...(b && { b: wordFor(b) }) };
      packages.push(one);
      for (const side of SIDES)
        for (const version of found[side] ?? [])
          for (const path of version.paths()) owners.set(resolve[side](path), one);
    }
    owners.delete(undefined);
    if (packages.length === 0) continue;
    packages.sort((a, b) => byCodeUnit(a.name, b.name));
    drift.packages = drift.packages.concat(packages);

    const claimed = new Map<FileDifference, PackageDrift | undefined>();
    for (const file of files) {
      // Every package lists /usr, and none of them sets its mode.
      if (drift.files.has(file) || (file.a?.type === 'directory' && file.b?.type === 'directory')) continue;
      const { path } = file;
      const owner = ownerOf(owners, manager, path);
      if (owner || manager.shared?.test(path)) claimed.set(file, owner);
    }
    // A package that came with the base is fixed by pinning the base.
    const fromBase = new Set([...claimed].flatMap(([file, owner]) => (file.inBase ? [owner] : [])));
    for (const [file, owner] of claimed) if (!file.inBase) fromBase.delete(owner);
    const own = fromBase.has(undefined) ? [] : packages.filter((one) => !fromBase.has(one));
    const fix = own.length > 0 ? pinFix(manager, own) : CAUSES['base-image'].fix;
    for (const [file, owner] of claimed)
      drift.files.set(file, { package: owner, fix: file.inBase ? CAUSES['base-image'].fix : fix });
  }
  return drift;
}
