// `dsc normalize`: rewrites an image so that equal builds become the same file.
export { normalize } from './normalize.js';
export type { NormalizedImage, NormalizeOptions, NormalizeResult } from './normalize.js';
export type { StrippedFiles, StrippedNoise } from './strip/log.js';
