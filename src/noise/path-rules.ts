import { CAUSES, type Cause } from './causes.js';

export const EPOCH_FIX = 'ARG SOURCE_DATE_EPOCH=315532800';

export type NoiseRule = Cause;

/** The causes that have paths. */
export const NOISE_RULES = Object.values(CAUSES).filter(({ paths }) => paths);
