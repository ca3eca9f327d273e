import { shorten } from '../../base/words.js';
import type { ImageContent } from '../../image/result.js';
import type { Row } from './align.js';
import type { Cause } from '../../noise/causes.js';
import type { Remedy } from '../../noise/remedy.js';
import type { FileDifference } from './files.js';
import { SIDES } from '../../base/sides.js';
import type { Both, Difference } from './types.js';

/** A difference whose text is only built when it is listed. Most are only counted. */
export interface Draft {
  cause: Cause;
  /** Only if it is not the cause's own fix. */
  fix?: string;
  /** The fix as data, with the paths of this file. */
  remedy?: Remedy;
  /** Where there is content to show or extract. */
  file?: FileDifference;
  describe: () => Omit<Difference, 'image' | 'cause' | 'certainty' | 'fix' | 'remedy'>;
}

// A step may be a whole script, and is repeated for each file that it wrote.
export const MAX_STEP = 300;

/** The fields that place a difference. Where the sides' steps are not the same, it is that of the later layer. */
export function place(images: Both<ImageContent>, row: Row): Pick<Difference, 'layer' | 'step'> {
  const sides = SIDES.filter((side) => row[side] !== undefined);
  const last = sides.reduce((one, two) => (row[one]! > row[two]! ? one : two));
  const { step } = images[last].layers[row[last]!]!;
  return {
    layer: Object.fromEntries(sides.map((side) => [side, row[side]! + 1])),
    ...(step && { step: shorten(step, MAX_STEP) }),
  };
}
