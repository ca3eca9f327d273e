export { rebuild } from './rebuild.js';
export type { BuilderName, Rebuild, RebuildOptions, Variation } from './types.js';
