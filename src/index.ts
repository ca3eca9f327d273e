/// <reference types="node" preserve="true" />
// The library. Every function returns plain data, and fails with a DscError.
export * from './jobs/audit/index.js';
export { DscError, type ErrorCode } from './base/errors.js';
export type { LimitName, Limits } from './base/limits.js';
export type { Progress, WorkOptions } from './base/work-options.js';
export * from './jobs/compare/index.js';
export { LEVELS, type Digests, type Exclusions, type Level, type NoiseOptions } from './image/tree/levels.js';
export * from './jobs/digest/index.js';
export type { IgnoredCause, IgnoredNoise } from './image/noise-free/ignored-noise.js';
export type { Edit, Remedy } from './noise/remedy.js';
export type { Evidence } from './jobs/verify/evidence/index.js';
export type { Artifact, CheckedBlob, Fault, Layer } from './image/manifest/image.js';
export * from './jobs/fix/index.js';
export * from './jobs/normalize/index.js';
export * from './jobs/rebuild/index.js';
export * from './source/index.js';
export type { RegistryOptions } from './image/store/registry/options.js';
export * from './jobs/verify/index.js';
