// What the base image of a build stage may have. That is known if the image at hand starts from the same one.
import type { ByteString } from '../../../../base/bytes.js';
import { cleanPath } from '../../../../formats/tar/path.js';
import { writesFiles } from '../../../../source/plan/stages.js';
import type { Build } from '../build.js';
import type { Chain } from '../chain.js';
import type { OwnHistory } from '../history/own-history.js';
import { isWithin } from '../snapshots.js';

export interface StageBase {
  /** Anything at this path, or a link on the way to it. */
  mayHave(path: ByteString): boolean;
  /** The same, but directories with no file in them do not count. */
  mayHaveFiles(path: ByteString): boolean;
}

const always = (answer: boolean): StageBase => ({ mayHave: () => answer, mayHaveFiles: () => answer });

function hasSameBase({ target }: Build, chain: Chain): boolean {
  const isPlain = ({ from, baseDoubt }: Chain): boolean => !baseDoubt && !from.flags.has('platform');
  return isPlain(chain) && isPlain(target) && chain.from.words[0]!.text === target.from.words[0]!.text;
}

export function stageBaseOf(build: Build, own: OwnHistory, chain: Chain): StageBase {
  if (chain.fromNothing) return always(false);
  // These may include the layer of a first WORKDIR, which only makes the answers more cautious.
  const layerCount = own.entries.find(writesFiles)?.layer;
  if (!own.fits || !layerCount || !hasSameBase(build, chain)) return always(true);
  const snapshot = build.layers.after(layerCount - 1);
  // The entries also have the files that `--exclude` leaves out of the changes.
  const files = build.image.layers
    .slice(0, layerCount)
    .flatMap(({ entries, changes }) => [
      ...entries.flatMap(({ name, type }) => (type === 'directory' ? [] : cleanPath(name))),
      ...changes.flatMap(({ path, after }) => (after?.type === 'directory' ? [] : path)),
    ]);
  const mayHaveFiles = (path: ByteString): boolean =>
    files.some((file) => isWithin(file, path) || isWithin(path, file));
  return { mayHaveFiles, mayHave: (path) => snapshot.at(path) !== undefined || mayHaveFiles(path) };
}
