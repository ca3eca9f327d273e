import { Ring } from '../../base/workers/ring.js';
import { serveTasks } from '../../base/workers/serve.js';
import { packEntries } from './entry-batch.js';
import { rangeChunks } from './file-range.js';
import { runPass, type PassResult } from './pass.js';
import type { ScanEvent, ScanTask } from './task.js';

const REPORT_EVERY = 2 ** 24;

serveTasks<ScanTask, PassResult, ScanEvent>(async ({ input, plan, output }, emit) => {
  let unreported = 0;
  const result = await runPass(
    'ring' in input ? new Ring(input.ring).read(input.reader) : rangeChunks(input),
    plan,
    {
      onEntries: (entries) => emit(packEntries(entries)),
      onBytes: (count) => {
        if ((unreported += count) < REPORT_EVERY) return;
        emit(unreported);
        unreported = 0;
      },
      forward: output && ((plain) => new Ring(output).fill(plain, 1)),
    },
  );
  emit(unreported);
  return result;
});
