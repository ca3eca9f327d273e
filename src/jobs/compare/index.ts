// `dsc compare`: finds the strictest level at which two images agree, and explains each difference.
export { compare } from './compare.js';
export type { AcceptFlags, CompareOptions, Comparison, Difference, ManifestDifference } from './types.js';
