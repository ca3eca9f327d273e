import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, isAbsolute, join } from 'node:path';

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Looks on PATH. Relative folders are skipped, since the checkout that is being checked could supply the program. */
export function findProgram(name: string, windowsEndings = ['.exe']): string | undefined {
  const files = process.platform === 'win32' ? windowsEndings.map((ending) => name + ending) : [name];
  const folders = (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => folder.replace(/^"(.*)"$/, '$1'))
    .filter((folder) => isAbsolute(folder));
  return folders.flatMap((folder) => files.map((file) => join(folder, file))).find(isProgram);
}
