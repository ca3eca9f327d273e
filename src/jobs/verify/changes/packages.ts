// Compares an image's packages with those of its record, and finds the files that belong to the changed ones.
import { byCodeUnit, type ByteString } from '../../../base/bytes.js';
import type { Limits } from '../../../base/limits.js';
import { managerOf } from '../../../image/packages/index.js';
import type { Installed, InstalledPackage } from '../../../image/packages/installed.js';
import type { Manager, PackageDrift } from '../../../image/packages/manager.js';
import { ownerOf, packagesByName, pathResolver, versionOf, wordFor } from '../../../image/packages/owners.js';
import type { TreeNode } from '../../../image/tree/node.js';
import { nodeAt } from '../../../image/tree/tree.js';
import type { PackageList } from '../lock/lock.js';
import { coveredPaths } from '../summary/line.js';
import type { ChangedLine } from './files.js';
import type { BuildLayers } from './made-by.js';
import type { PackageChange } from './types.js';

/** The changed packages of one manager. */
interface Drift {
  manager: Manager;
  packages: PackageDrift[];
  /** The paths that their new versions list. */
  owners: Map<ByteString | undefined, PackageDrift>;
}

/** A pair of versions such as `1.0, 2.0` stays as it is unless one of them changes. */
function newVersionsIn(all: InstalledPackage[], recorded: string | undefined): InstalledPackage[] {
  const known = new Set(recorded?.split(', '));
  return all.filter(({ version }) => !known.has(wordFor(version)));
}

/** As `/libssl3/copyright` and `/guava-31.jar` are. */
function isNamedAfter(path: ByteString, name: string): boolean {
  const plain = (text: string): string => text.toLowerCase().replaceAll('_', '-');
  const [, ...rests] = plain(`/${path}`).split(plain(`/${name}`));
  return rests.some((rest) => !/^[a-z]/.test(rest));
}

export class PackageChanges {
  readonly list: PackageChange[] = [];
  readonly #drifts: Drift[] = [];
  readonly #resolve: (listed: ByteString) => ByteString | undefined;

  constructor(
    installed: Installed | undefined,
    recorded: PackageList | undefined,
    private readonly root: TreeNode,
    private readonly layers: BuildLayers,
    limits: Limits,
  ) {
    this.#resolve = pathResolver(root, limits);
    for (const [manager, found] of installed ?? []) {
      const versions = recorded?.[manager.name];
      if (found && versions) this.#compare(manager, found, new Map(Object.entries(versions)));
    }
  }

  #compare(manager: Manager, found: InstalledPackage[], recorded: Map<string, string>): void {
    const drift: Drift = { manager, packages: [], owners: new Map() };
    const present = packagesByName(found);
    for (const name of [...new Set([...recorded.keys(), ...present.keys()])].sort(byCodeUnit)) {
      const all = present.get(name);
      const [a, b] = [recorded.get(name), all && wordFor(versionOf(all)!)];
      // A Python package that apt installed is named once, as apt's.
      if (a === b || all?.every(({ record }) => this.#isListed(record))) continue;
      const one = { manager: manager.name, name, ...(a && { a }), ...(b && { b }) };
      const fresh = newVersionsIn(all ?? [], a);
      const paths = fresh.flatMap((version) =>
        [...version.paths()].flatMap((path) => this.#resolve(path) ?? []),
      );
      for (const path of paths) drift.owners.set(path, one);
      drift.packages.push(one);
      this.list.push({ ...one, ...this.#origin(paths, (all ?? found)[0]?.record ?? '') });
    }
    if (drift.packages.length > 0) this.#drifts.push(drift);
  }

  /** Any step that installs something rewrites a shared record, so the package's own files tell more. */
  #origin(paths: ByteString[], record: ByteString): Omit<PackageChange, keyof PackageDrift> {
    const { layers, root } = this;
    const file = paths.find((path) => nodeAt(root, path)?.attributes.type === 'file');
    const inBase = layers.baseChanged && layers.lastWriter(file ?? record) === undefined;
    return {
      inBase,
      ...(inBase ? layers.from : layers.madeBy(layers.layerOf(file ?? record), file ?? record)),
    };
  }

  #isListed(path: ByteString): boolean {
    return this.#drifts.some(({ manager, owners }) => ownerOf(owners, manager, path));
  }

  /** Whether a changed line is explained by a changed package, so that only the package needs to be named. */
  accountFor({ written, scope, change }: ChangedLine): boolean {
    if (this.#drifts.length === 0) return false;
    if (change === 'removed') return this.#owned(written.path);
    // Every package lists /usr, so a directory that was there before belongs to none of them.
    if (scope === 'path' && change === 'changed' && written.final?.children) return false;
    return coveredPaths(written, scope).some(
      ({ path, children }) => (scope === 'path' || !children) && this.#owns(path),
    );
  }

  #owns(path: ByteString): boolean {
    return (
      this.#isListed(path) ||
      this.#drifts.some(
        ({ manager }) => manager.shared?.test(path) || (managerOf(path) === manager && !manager.marker),
      )
    );
  }

  /** For a path that is gone. The old version's list of files is gone too, so this goes by names. */
  #owned(path: ByteString): boolean {
    return (
      this.#owns(path) ||
      this.#drifts.some(
        ({ manager, packages }) =>
          (!manager.marker && managerOf(manager.goesWith?.(path) ?? '') === manager) ||
          packages.some(({ name, a }) => a && isNamedAfter(path, name)),
      )
    );
  }
}
