import { CAUSES } from './causes.js';

/** The causes that have paths. */
export const NOISE_RULES = Object.values(CAUSES).filter(({ paths }) => paths);
