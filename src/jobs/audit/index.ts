// The audit job: predicts from a Dockerfile, one image, or both, what will keep a build from reproducing.
export { audit } from './audit.js';
export type {
  Audit,
  AuditedCommands,
  AuditedImage,
  AuditInput,
  AuditOptions,
  Finding,
  Severity,
  SuggestedEdit,
} from './types.js';
