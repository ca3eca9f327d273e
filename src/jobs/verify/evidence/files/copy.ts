import type { ByteString } from '../../../../base/bytes.js';
import type { HistoryEntry } from '../../../../source/layers/index.js';
import type { Build } from '../build.js';
import type { OwnStep } from '../chain.js';
import { Destination } from './destination.js';
import type { Expectation, Expected } from './expected.js';
import { ownerOf, type Owner } from './owner.js';
import type { Snapshot } from '../snapshots.js';
import { transferOf, type Transfer } from './transfer.js';

/** A RUN, COPY or ADD of the target, with the layer that should have what it wrote. */
export interface Writer {
  own: OwnStep;
  layer: number;
  /** Absent if the history does not line up with the Dockerfile. */
  recorded?: HistoryEntry;
}

/** A COPY or ADD of the target, with all that is needed to look for its files in the image. */
export interface Copy extends Writer, Transfer {
  destination: Destination<Snapshot>;
  owner: Owner;
}

/** What the later steps of the same layer did. */
export interface Later {
  copies: Copy[];
  written: Map<ByteString, Expected>;
  /** Folders in which they may have written anything, each with the reason to give. */
  unknown: Map<ByteString, string>;
}

export async function copyOf(
  build: Build,
  writer: Writer,
  expectation: Expectation,
  later: Later,
): Promise<Copy> {
  const { own, recorded, layer } = writer;
  const snapshot = build.layers.after(layer);
  const usersMayDiffer = ['', 'etc', 'etc/passwd', 'etc/group'].some(
    (path) => later.unknown.has(path) || later.written.get(path)?.type === 'file',
  );
  return {
    ...writer,
    ...transferOf(build, own, expectation, recorded),
    destination: new Destination(own, snapshot),
    owner: await ownerOf(build, own, usersMayDiffer ? undefined : snapshot),
  };
}

/** The paths in the image at or below which a step may have written files that dsc does not list. */
export function unlistedPaths(
  build: Build,
  { destination, destinationDoubt, sourceDoubt, unlisted }: Copy,
): ByteString[] {
  if (destinationDoubt) return [''];
  // `--ignore-path` may hide files that exist only during the build.
  if (sourceDoubt || build.evaluation.recipe.ignorePaths?.length) return [destination.path];
  return unlisted.map((relative) => destination.of({ relative, single: false }));
}
