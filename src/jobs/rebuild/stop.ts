// Stops a running build.
import type { ChildProcess } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';

const POLL_MS = 50;
const STOP_TIMEOUT_MS = 5000;

function send(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch {
    // It has ended already.
  }
}

/** Waits until the child exits or the timeout passes, and calls `onPoll` meanwhile. */
async function endsSoon(child: ChildProcess, onPoll?: () => void): Promise<boolean> {
  const ended = (): boolean => child.exitCode !== null || child.signalCode !== null;
  for (let waited = 0; waited < STOP_TIMEOUT_MS && !ended(); waited += POLL_MS) {
    onPoll?.();
    await setTimeout(POLL_MS);
  }
  return ended();
}

/** The descendants of a process that have none of their own. Linux only. */
function innermost(root: number): number[] {
  const children = new Map<number, number[]>();
  for (const name of readdirSync('/proc').filter((entry) => /^\d+$/.test(entry))) {
    try {
      const stat = readFileSync(`/proc/${name}/stat`, 'latin1');
      const [state, parent] = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
      if (state === 'Z') continue;
      if (!children.has(Number(parent))) children.set(Number(parent), []);
      children.get(Number(parent))!.push(Number(name));
    } catch {
      // It ended meanwhile.
    }
  }
  const family = new Set([root]);
  for (const pid of family) for (const child of children.get(pid) ?? []) family.add(child);
  return [...family].filter((pid) => pid !== root && !children.has(pid));
}

/** Sends SIGTERM to the program's process group, and SIGKILL if that is not enough. */
export async function stopProgram(child: ChildProcess): Promise<void> {
  if (child.pid === undefined) return;
  const group = process.platform === 'win32' ? child.pid : -child.pid;
  send(group, 'SIGTERM');
  if (!(await endsSoon(child))) send(group, 'SIGKILL');
}

/**
 * podman and buildah leave containers, mounts and files behind when a signal ends them, but not when a step
 * fails. So the step is made to fail first.
 */
export async function stopByFailing(child: ChildProcess): Promise<void> {
  const { pid } = child;
  const failStep = (): void => innermost(pid!).forEach((inner) => send(inner, 'SIGKILL'));
  if (process.platform === 'linux' && (await endsSoon(child, failStep).catch(() => false))) return;
  await stopProgram(child);
}
