export { audit } from './audit.js';
export type { Audit, AuditedImage, AuditInput, AuditOptions, Finding, Severity } from './types.js';
