// Writes the differing files for other tools. Only plain files and folders are made, all of them new, so
// nothing in an image can lead a write elsewhere.
import { mkdir, readdir, rm, writeFile } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { DscError, systemCode, writeError } from '../../base/errors.js';
import { count } from '../../base/words.js';
import type { FileDifference } from './files.js';
import type { Session } from './session.js';
import { both, SIDES } from '../../base/sides.js';

// Names that this file system does not allow, or treats as equal to another.
const BAD_NAME_ERRORS = new Set(['ENAMETOOLONG', 'EILSEQ', 'EINVAL', 'EEXIST', 'ENOTDIR']);
const UNSAFE_PATH = sep === '/' ? /(^|\/)\.\.(\/|$)|\0/ : /(^|\/)\.\.(\/|$)|[\0\\:]/;

export interface Extractable {
  file: FileDifference;
  /** Tells the image pairs apart, where there are several. */
  folder: string;
}

export async function assertEmpty(target: string): Promise<void> {
  if (!target) throw new DscError('usage', '--extract has an empty value', 'Name a new or empty folder.');
  const names = await readdir(target).catch((error: unknown) => {
    if (systemCode(error) === 'ENOENT') return [];
    throw writeError(target, error);
  });
  if (names.length > 0)
    throw new DscError('usage', `${target} is not empty`, 'Give --extract a new or empty folder.');
}

/** Returns warnings. If it fails, it removes what it wrote. */
export async function extractFiles(
  target: string,
  items: Extractable[],
  session: Session,
): Promise<string[]> {
  const { contents } = session;
  await contents.load(both((side) => items.map(({ file }) => file[side])));
  const made: string[] = [];
  let [unread, badNames, room] = [0, 0, session.limits['content-budget']];
  try {
    const top = await mkdir(target, { recursive: true });
    if (top) made.push(top);
    for (const side of SIDES) {
      await mkdir(join(target, side));
      made.push(join(target, side));
    }
    for (const { file, folder } of items) {
      for (const side of SIDES.filter((one) => file[one]?.type === 'file')) {
        await session.checkInterrupt();
        const content = contents.get(file[side]);
        // Hard links are read once and written each time.
        if (!content || content.length > room) {
          unread++;
          continue;
        }
        room -= content.length;
        const layer = file.later ? `.layer-${Math.max(file.layer.a ?? 0, file.layer.b ?? 0) + 1}` : '';
        if (
          !(await write(
            join(target, side, folder, layer),
            (side === 'b' && file.pathInB) || file.path,
            content,
          ))
        )
          badNames++;
      }
    }
  } catch (error) {
    await Promise.allSettled(made.map((path) => rm(path, { recursive: true, force: true })));
    throw writeError(target, error);
  }
  return [
    ...(unread > 0 ? [`${count(unread, 'file was', 'files were')} not extracted: ${session.whyUnread}`] : []),
    ...(badNames > 0
      ? [
          `${count(badNames, 'file was', 'files were')} not extracted: ${target} does not allow these file names`,
        ]
      : []),
  ];
}

async function write(root: string, path: string, content: Buffer): Promise<boolean> {
  if (UNSAFE_PATH.test(path)) return false;
  const full = Buffer.concat([Buffer.from(`${root}/`), Buffer.from(path, 'latin1')]);
  try {
    await mkdir(full.subarray(0, full.lastIndexOf('/')), { recursive: true });
    await writeFile(full, content, { flag: 'wx', mode: 0o600 });
    return true;
  } catch (error) {
    if (BAD_NAME_ERRORS.has(systemCode(error) ?? '')) return false;
    throw error;
  }
}
