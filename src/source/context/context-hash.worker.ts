import { serveTasks } from '../../base/workers/serve.js';
import { hashFiles, type HashFailure, type HashJob } from './hash-job.js';

serveTasks<HashJob, HashFailure | undefined>((job) => {
  const work = hashFiles(job);
  for (;;) {
    const next = work.next();
    if (next.done) return next.value;
  }
});
