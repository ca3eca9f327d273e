// V8's defaults suit servers that run for hours on spare cores.
const FLAGS = [
  // Entries live to the end, so a larger young generation only touches more memory.
  '--semi-space-growth-factor=1',
  // The cores are busy, and the collector would wait for its threads.
  '--no-parallel-scavenge',
  // Compiling large functions takes longer than they save in a few seconds.
  '--max-inlined-bytecode-size-cumulative=200',
];

// An unknown flag prints an error, so later versions keep their defaults until they have been tried.
const LAST_TRIED_NODE = 24;

// Changed flags void the compiled code that Node ships, so the worker threads have to start first.
const AFTER_MS = 100;

/** Tunes V8 once the job proves to be a long one. */
export function tuneEngine(): void {
  if (parseInt(process.versions.node) > LAST_TRIED_NODE) return;
  setTimeout(() => process.getBuiltinModule('node:v8').setFlagsFromString(FLAGS.join(' ')), AFTER_MS).unref();
}
