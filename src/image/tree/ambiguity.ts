/** Unused. It goes once jobs/normalize calls `emptyTree`. */
export class Ambiguities {}
