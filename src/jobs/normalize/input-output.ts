// Checks the output path, and copies inputs that can be read only once.
import { constants, fstatSync, openSync, type Stats } from 'node:fs';
import { realpath, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, sep } from 'node:path';
import { DscError, readError } from '../../base/errors.js';
import type { WorkOptions } from '../../base/work-options.js';
import { peek, type Chunks } from '../../formats/compression/chunks.js';
import { sniffCompression } from '../../formats/compression/sniff.js';
import type { Reading } from '../../image/result.js';
import type { Image } from '../../image/manifest/image.js';
import { savedImage } from '../../image/store/daemon.js';
import { notATar } from '../../image/store/diagnose.js';
import { isPipe } from '../../image/store/open.js';
import { pipeChunks } from '../../image/store/pipe.js';
import { parseReference, type Reference } from '../../image/store/reference.js';
import { BLOCK, hasValidChecksum } from '../../formats/tar/block.js';

const isStandardInput = (path: string): boolean => path === '-' || path === '/dev/stdin';
const statOf = (path: string): Promise<Stats | undefined> => stat(path).catch(() => undefined);

/** Refuses an output that could not be replaced whole, or whose writing would change an input. */
export async function checkOutput(output: string, inputs: string[]): Promise<void> {
  const refuse = (cause: string): DscError =>
    new DscError(
      'usage',
      `cannot write to ${output || "''"}: ${cause}`,
      'Give the name of a new file to --output.',
    );
  const old = await statOf(output);
  if (old?.isDirectory() || /(^|\/)$/.test(output)) throw refuse('it is not a file name');
  if (output === '-' || output === '/dev/stdout' || (old && !old.isFile()))
    throw refuse('it must be a regular file, because dsc reads the image back to check it');
  const folder = await realpath(output).then(dirname, () => realpath(dirname(output)).catch(() => ''));
  for (const reference of inputs.map(parseReference)) {
    if (reference.transport !== 'path') continue;
    const { path } = reference;
    const input = isStandardInput(path) ? fstatSync(0) : await statOf(path);
    if (old && input?.dev === old.dev && input.ino === old.ino)
      throw refuse('it is an input, and dsc never changes its inputs');
    if (input?.isDirectory() && (folder + sep).startsWith((await realpath(path)) + sep))
      throw refuse(`it is inside the input ${path}, and dsc never changes its inputs`);
  }
}

function onePass(reference: Reference, options: WorkOptions): Chunks | undefined {
  if (reference.transport === 'docker') return undefined;
  if (reference.transport !== 'path') return savedImage(reference.transport, reference.name, options);
  if (!isPipe(reference)) return undefined;
  const { path } = reference;
  try {
    const descriptor = isStandardInput(path) ? 0 : openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    return pipeChunks(descriptor, path, options.signal);
  } catch (error) {
    throw readError(path, error);
  }
}

/** Layers are read twice, so what comes only once is copied to `copy` first. Closing the reading removes that. */
export async function readTwice<Kind extends Image>(
  input: string,
  copy: string,
  options: WorkOptions,
  read: (input: string) => Promise<Reading<Kind>>,
): Promise<Reading<Kind>> {
  const reference = parseReference(input);
  const chunks = onePass(reference, options);
  if (!chunks) return read(input);
  const label = input === '-' ? 'standard input' : input;
  const remove = (): Promise<void> => rm(copy, { force: true });
  const { head, all } = await peek(chunks, BLOCK);
  const spelled = reference.transport === 'path' && reference.name ? `${copy}:${reference.name}` : copy;
  try {
    if (!hasValidChecksum(head) && sniffCompression(head) === 'none') throw notATar(head).at(label);
    await writeFile(copy, all, { flag: 'wx', mode: 0o600 });
    const reading = await read(spelled);
    return { ...reading, label, close: () => reading.close().finally(remove) };
  } catch (error) {
    await all[Symbol.asyncIterator]().return?.();
    await remove();
    if (!(error instanceof DscError)) throw error;
    throw new DscError(error.code, error.message.split(spelled).join(label), error.hint);
  }
}
