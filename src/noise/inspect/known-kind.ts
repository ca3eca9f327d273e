import { both } from '../../base/sides.js';
import type { CauseId } from '../causes.js';
import { kindOf } from '../recognize.js';
import { binaryReasons } from './binary.js';
import { explainedBy, type Explainer } from './finding.js';
import { isRecent } from './varying-text.js';

/** Keys, certificates, key stores and databases. Their kind is a likely cause, whatever differs in them. */
export const explainByKind: Explainer = (versions, { times }) => {
  const { a, b } = both((side) =>
    kindOf({
      name: versions.name,
      bytes: versions[side],
      isBuildTime: (time) => isRecent(times[side], time),
    }),
  );
  // A cause that can be proved is left to the explainer that proves it.
  if (!a || a.cause !== b?.cause || a.cause.certainty !== 'likely') return undefined;
  const onlyDates = binaryReasons(versions, times)?.every(({ cause }) => cause === 'binary-dates');
  return explainedBy(a.cause.id as CauseId, onlyDates ? `${a.what}, in which only dates differ` : a.what);
};
