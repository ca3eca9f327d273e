// `dsc fix`: edits a Dockerfile until its builds match, and checks each edit by building it.
export { fix } from './fix.js';
export type { AppliedEdit, Fix, FixOptions, ImageChange, RemainingCause, RevertedEdit } from './types.js';
