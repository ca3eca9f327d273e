export { normalize } from './normalize.js';
export type { NormalizedImage, NormalizeOptions, NormalizeResult } from './normalize.js';
