// Images that are stored in Docker or podman, as the tar that their `save` prints.
import { spawn } from 'node:child_process';
import { DscError, messageOf, systemCode, throwIfInterrupted } from '../../base/errors.js';
import type { WorkOptions } from '../../base/work-options.js';
import type { Chunks } from '../../formats/compression/chunks.js';

export type DaemonTransport = 'docker-daemon' | 'containers-storage';

const LONGEST_STDERR = 2000;
/** skopeo's `[DRIVER@ROOT+RUNROOT:OPTIONS]`, before the name. */
const STORAGE = /^\[(?:(\w+)@)?([^\]+:]+)(?:\+([^\]:]+))?(?::([^\]]*))?\]/;

function storageFlags(text: string): string[] {
  const [, driver, root, runRoot, settings] = STORAGE.exec(text) ?? [];
  const flags = {
    'storage-driver': [driver],
    root: [root],
    runroot: [runRoot],
    'storage-opt': settings?.split(','),
  };
  return Object.entries(flags).flatMap(([flag, values = []]) =>
    values.flatMap((value) => (value ? `--${flag}=${value}` : [])),
  );
}

function saveCommand(transport: DaemonTransport, text: string): [tool: string, args: string[]] {
  const isDocker = transport === 'docker-daemon';
  const name = isDocker ? text : text.replace(STORAGE, '').replace(/^.*@(?=[0-9a-f]+$)/, '');
  if (!/^[\w[][\w.:/@[\]-]*$/.test(name))
    throw new DscError(
      'usage',
      `${transport}:${text} names no image`,
      `Write ${transport}:NAME:TAG, or an image ID.`,
    );
  // Without a tag, docker would save every tag of the repository.
  const whole = /:[^/]*$|^[0-9a-f]{12,64}$/.test(name) ? name : `${name}:latest`;
  if (isDocker) return ['docker', ['save', whole]];
  // podman's OCI format would rewrite a Docker config, and so change the image ID.
  return ['podman', [...storageFlags(text), 'save', '--quiet', '--format=docker-archive', whole]];
}

function failure(tool: string, ending: unknown, stderr: string): DscError {
  if (systemCode(ending) === 'ENOENT')
    return new DscError('unsupported', `${tool} is not installed`, 'Install it, or name a saved image file.');
  const cause = stderr.trim().replace(/\s+/g, ' ') || messageOf(ending);
  return /no such image|reference does not exist|image not known/i.test(cause)
    ? new DscError('not-found', `${tool} save failed: ${cause}`, `\`${tool} images\` lists the images.`)
    : new DscError('unreadable', `${tool} save failed: ${cause}`, `Check that \`${tool} info\` works.`);
}

/** If the tool fails, the last step throws its error, so that a cut archive is not taken for a damaged image. */
export async function* savedImage(
  transport: DaemonTransport,
  name: string,
  { signal }: WorkOptions = {},
): Chunks {
  const [tool, args] = saveCommand(transport, name);
  throwIfInterrupted(signal);
  const child = spawn(tool, args, { stdio: ['ignore', 'pipe', 'pipe'], windowsHide: true });
  const stop = (): void => {
    child.kill();
    child.stdout.destroy();
    child.stderr.destroy();
  };
  let stderr = '';
  child.stderr.setEncoding('utf8').on('data', (text: string) => {
    stderr = (stderr + text).slice(-LONGEST_STDERR);
  });
  const ended = new Promise<Error | string | undefined>((resolve) => {
    child.on('error', resolve);
    child.on('close', (code, killer) =>
      resolve(code === 0 ? undefined : `it ended with ${killer ?? `code ${code}`}`),
    );
  });
  signal?.addEventListener('abort', stop);
  try {
    yield* child.stdout as Chunks;
    const ending = await ended;
    if (ending) throw failure(tool, ending, stderr);
  } catch (error) {
    throwIfInterrupted(signal);
    throw error instanceof DscError ? error : failure(tool, error, stderr);
  } finally {
    signal?.removeEventListener('abort', stop);
    stop();
  }
}
