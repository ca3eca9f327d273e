// What a build's own layers wrote, as a tree of paths.
import type { ByteString } from '../../../base/bytes.js';
import type { ImageContent } from '../../../image/result.js';
import type { Change, TreeNode } from '../../../image/tree/node.js';

export interface Write {
  /** Counted from 0. */
  layer: number;
  change: Change;
}

export interface WrittenPath {
  /** Without a leading slash. Empty for the root. */
  path: ByteString;
  /** In the order of the layers. None for a directory of the base image that only leads to other paths. */
  writes: Write[];
  /** What the finished image has there. */
  final?: TreeNode;
  children?: Map<ByteString, WrittenPath>;
}

export const pathBelow = (folder: ByteString, name: ByteString): ByteString =>
  folder ? `${folder}/${name}` : name;

function childOf(folder: WrittenPath, name: ByteString, path: ByteString): WrittenPath {
  let child = (folder.children ??= new Map<ByteString, WrittenPath>()).get(name);
  if (!child) {
    child = { path, writes: [], final: folder.final?.children?.get(name), children: undefined };
    folder.children.set(name, child);
  }
  return child;
}

function folderAt(root: WrittenPath, path: ByteString): WrittenPath {
  const names = path ? path.split('/') : [];
  return names.reduce((folder, name) => childOf(folder, name, pathBelow(folder.path, name)), root);
}

export function writtenPaths(image: ImageContent, baseLayers: number): WrittenPath {
  const root: WrittenPath = { path: '', writes: [], final: image.root };
  let folder = root;
  for (let layer = baseLayers; layer < image.layers.length; layer++) {
    for (const change of image.layers[layer]!.changes) {
      const { path } = change;
      const slash = path.lastIndexOf('/');
      const folderPath = path.slice(0, Math.max(slash, 0));
      // The changes are sorted, so most are in the folder of the one before.
      if (folderPath !== folder.path) folder = folderAt(root, folderPath);
      const written = childOf(folder, path.slice(slash + 1), path);
      written.writes =
        written.writes.length > 0 ? [...written.writes, { layer, change }] : [{ layer, change }];
    }
  }
  return root;
}

/** A path and all that is below it. */
export function withAllBelow(top: WrittenPath): WrittenPath[] {
  const all = [top];
  for (const { children } of all) if (children) for (const child of children.values()) all.push(child);
  return all;
}

/** The children that have nothing written below them. */
export const filesIn = ({ children }: WrittenPath): WrittenPath[] =>
  [...(children?.values() ?? [])].filter((child) => !child.children);

export const foldersIn = ({ children }: WrittenPath): WrittenPath[] =>
  [...(children?.values() ?? [])].filter((child) => child.children);

/** The versions of a path that a later layer overwrote or deleted. They are still in the image. */
export function hiddenWrites({ writes, final }: WrittenPath): Write[] {
  if (final && writes.length <= 1) return [];
  return (final ? writes.slice(0, -1) : writes).filter(({ change }) => change.after);
}
