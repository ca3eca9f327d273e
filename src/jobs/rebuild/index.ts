// `dsc rebuild`: builds an image twice with a real builder, and compares the two results.
export { rebuild } from './rebuild.js';
export type { BuilderName, DatedFile, Rebuild, RebuildOptions, ReleaseFlags, Variation } from './types.js';
