export { compare } from './compare.js';
export type { CompareOptions, Comparison, Difference } from './types.js';
