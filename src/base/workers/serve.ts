import { parentPort } from 'node:worker_threads';
import { DscError, messageOf } from '../errors.js';
import type { Reply, TaskMessage } from './messages.js';

/** The body of a `*.worker.ts` file: answers the tasks that a `WorkerPool` sends. */
export function serveTasks<Task, Result, Event = never>(
  work: (task: Task, emit: (event: Event) => void) => Result | Promise<Result>,
): void {
  const reply = (message: Reply<Result, Event>): void => parentPort!.postMessage(message);
  const serve = async ({ id, task }: TaskMessage<Task>): Promise<void> => {
    try {
      reply({ id, result: await work(task, (event) => reply({ id, event })) });
    } catch (error) {
      const { code, message, hint } =
        error instanceof DscError ? error : new DscError('internal', messageOf(error));
      reply({ id, failure: { code, message, hint } });
    }
  };
  parentPort!.on('message', (message: TaskMessage<Task>) => void serve(message));
}
