// The audit job: predicts from a Dockerfile, one image, or both, what will keep a build from reproducing.
export { audit } from './audit.js';
export type { Audit, AuditedImage, AuditInput, AuditOptions, Finding, Severity } from './types.js';
