import type { ByteString } from '../../../base/bytes.js';
import type { Selection } from '../../../source/context/select.js';
import type { HistoryEntry } from '../../../source/layers/index.js';
import type { Build, OwnStep } from './build.js';
import { Destination, expectationOf, type Expectation, type Expected } from './expected.js';
import type { Snapshot } from './snapshots.js';
import { ownerOf, type Owner } from './owner.js';

/** A RUN, COPY or ADD, with the layer that should hold what it wrote. */
export interface Writer {
  own: OwnStep;
  selections: Selection[];
  layer: number;
  /** Absent if the history does not line up with the Dockerfile. */
  recorded?: HistoryEntry;
}

/** A COPY or ADD, with all that is needed to look for its files. */
export interface Copy extends Writer, Expectation {
  destination: Destination;
  owner: Owner;
  /** Whether `items` are all that it writes. `--ignore-path` may hide files that exist only during the build. */
  listed: boolean;
  /** Why it may have taken other files. */
  sourceDoubt?: string;
  /** Why it may have put them elsewhere. */
  destinationDoubt?: string;
}

/** What the later steps of the same layer did. */
export interface Later {
  copies: Copy[];
  written: Map<ByteString, Expected>;
  /** Folders in which they may have written anything, each with the reason to give. */
  unknown: Map<ByteString, string>;
}

/** `snapshot` is the image after the writer's layer. */
export async function copyOf(build: Build, writer: Writer, snapshot: Snapshot, later: Later): Promise<Copy> {
  const { own, selections, recorded } = writer;
  const { words, heredocs } = own.step;
  // BuildKit records the words as it expanded them.
  const confirmed = recorded?.raw.endsWith(` ${words.map(({ text }) => text).join(' ')} # buildkit`);
  const open = confirmed ? [] : words;
  const workdirDoubt = words.at(-1)!.text.startsWith('/') ? undefined : own.workdir.doubt;
  const usersMayDiffer = ['', 'etc', 'etc/passwd', 'etc/group'].some(
    (path) => later.unknown.has(path) || later.written.get(path)?.type === 'file',
  );
  const expectation = await expectationOf(build, own, selections);
  const sourceDoubt = own.doubt ?? build.doubtOf([...open.slice(0, -1), ...heredocs]);
  return {
    ...writer,
    ...expectation,
    listed: !expectation.opaque && !sourceDoubt && !build.evaluation.recipe.ignorePaths?.length,
    destination: new Destination(own, snapshot),
    owner: await ownerOf(build, own, usersMayDiffer ? undefined : snapshot),
    sourceDoubt,
    destinationDoubt: own.doubt ?? build.doubtOf(open.slice(-1)) ?? workdirDoubt,
  };
}
