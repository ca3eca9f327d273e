import { CAUSES, type Cause } from './causes.js';

export { EPOCH_FIX } from './remedy.js';

export type NoiseRule = Required<Cause>;

/** The causes that have paths. */
export const NOISE_RULES = Object.values(CAUSES).filter((cause): cause is NoiseRule => 'paths' in cause);
