// This folder opens an input as a `Store`: a file, a directory, a pipe, a daemon or a registry.
import { closeSync, constants, fstatSync, openSync, statSync } from 'node:fs';
import { DscError, readError } from '../../base/errors.js';
import { isPipeMode } from '../../base/is-pipe.js';
import type { WorkOptions } from '../../base/work-options.js';
import { rangeChunks } from '../layer/file-range.js';
import type { Needs } from '../layer/result.js';
import type { Scanner } from '../layer/scanner.js';
import { hasValidChecksum } from '../../formats/tar/block.js';
import { archiveFileStore, openFile } from './archive-file.js';
import type { StreamSource } from './archive-stream.js';
import { directoryStore } from './directory.js';
import type { Reference } from './reference.js';
import type { RegistryOptions } from './registry/options.js';
import type { Store } from './store.js';

export interface StoreOptions extends WorkOptions {
  /** How to reach a `docker://` image. */
  registry?: RegistryOptions;
}

const isStandardInput = (path: string): boolean => path === '-' || path === '/dev/stdin';

/** Whether it can be read only once. */
export function isPipe(reference: Reference): boolean {
  if (reference.transport !== 'path') return false;
  return isPipeMode(statOf(reference.path).mode);
}

function statOf(path: string): ReturnType<typeof fstatSync> {
  try {
    return isStandardInput(path) ? fstatSync(0) : statSync(path);
  } catch (error) {
    throw readError(path, error);
  }
}

function descriptorOf(path: string): number {
  try {
    // Opening a FIFO would otherwise block, ignoring signals, until it has a writer.
    return isStandardInput(path) ? 0 : openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  } catch (error) {
    throw readError(path, error);
  }
}

/** `wanted` says how deeply to scan the layers of an input that has to be read in one pass. */
export async function openStore(
  reference: Reference,
  scanner: Scanner,
  wanted: Omit<Needs, 'algorithms'>,
  options: StoreOptions,
): Promise<Store> {
  const streamed = async (source: StreamSource): Promise<Store> =>
    (await import('./archive-stream.js')).archiveStreamStore(source, scanner, wanted);

  if (reference.transport === 'docker') {
    const { openRegistry } = await import('./registry/index.js');
    return openRegistry(reference.name, options);
  }
  if (reference.transport !== 'path') {
    const { savedImage } = await import('./daemon.js');
    return streamed({
      open: () => savedImage(reference.transport, reference.name, options),
      repeatable: true,
    });
  }
  const { path } = reference;
  const label = path === '-' ? 'standard input' : path;
  const stats = statOf(path);
  if (stats.isDirectory() && !isStandardInput(path)) return directoryStore(path);
  if (isPipe(reference)) {
    const { pipeChunks } = await import('./pipe.js');
    return streamed({ open: () => pipeChunks(descriptorOf(path), label, options.signal), repeatable: false });
  }
  if (!stats.isFile()) {
    const [what, hint] = isStandardInput(path)
      ? ['it is empty or a terminal', 'Pipe an image in: docker save NAME | dsc verify -']
      : ['it is a device', 'Name a file or a directory.'];
    throw new DscError('not-an-image', `not an image: ${what}`, hint);
  }
  const descriptor = descriptorOf(path);
  try {
    const file = openFile(label, descriptor);
    const open = (): ReturnType<StreamSource['open']> =>
      rangeChunks({ path: label, descriptor, start: 0, size: file.size });
    const seekable = hasValidChecksum(file.head) ? archiveFileStore(file, scanner.limits) : undefined;
    return seekable ?? (await streamed({ ...file, open, repeatable: true }));
  } catch (error) {
    if (descriptor !== 0) closeSync(descriptor);
    throw error;
  }
}
