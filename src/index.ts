/// <reference types="node" preserve="true" />
// The library. Every function returns plain data, and fails with a DscError.
export * from './audit/index.js';
export { DscError, type ErrorCode } from './base/errors.js';
export type { LimitName, Limits } from './base/limits.js';
export type { Progress, WorkOptions } from './base/work-options.js';
export * from './compare/index.js';
export { LEVELS, type Digests, type Exclusions, type Level } from './content/levels.js';
export * from './digest/index.js';
export type { Evidence } from './evidence/index.js';
export type { Artifact, CheckedBlob, Fault, Layer } from './image/image.js';
export * from './normalize/index.js';
export * from './rebuild/index.js';
export * from './source/index.js';
export type { RegistryOptions } from './store/registry/options.js';
export * from './verify/index.js';
