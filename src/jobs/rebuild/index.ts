// `dsc rebuild`: builds an image twice with a real builder, and compares the two results.
export { rebuild } from './rebuild.js';
export type { BuilderName, Rebuild, RebuildOptions, Variation } from './types.js';
