import type { ErrorCode } from '../errors.js';

export interface TaskMessage<Task> {
  id: number;
  task: Task;
}

export type Reply<Result, Event> = { id: number } & (
  { event: Event } | { result: Result } | { failure: { code: ErrorCode; message: string; hint?: string } }
);
