// Reads which packages an image has. This folder has one file for each package manager.
import type { ByteString } from '../../base/bytes.js';
import { apk } from './apk.js';
import { composer } from './composer.js';
import { conda } from './conda.js';
import { dpkg } from './dpkg.js';
import { gem } from './gem.js';
import { go } from './go.js';
import { jar } from './jar.js';
import type { FileFacts, Manager } from './manager.js';
import { MarkerSearch } from './marker-search.js';
import { npm } from './npm.js';
import { python } from './python.js';
import { rpm } from './rpm.js';

/** A manager comes before those whose packages it can install. */
export const MANAGERS: readonly Manager[] = [dpkg, apk, rpm, conda, python, npm, gem, composer, jar, go];

const ANY_RECORD = new RegExp(
  MANAGERS.flatMap(({ record }) => (record instanceof RegExp ? record.source : [])).join('|'),
);

/** The manager whose packages this file lists, if there is one. Without `file`, only the path is used. */
export function managerOf(path: ByteString, file?: FileFacts): Manager | undefined {
  if (ANY_RECORD.test(path))
    return MANAGERS.find(({ record }) => record instanceof RegExp && record.test(path));
  return file && MANAGERS.find(({ record }) => !(record instanceof RegExp) && record(file));
}

/** What a manager's `read` takes as the content of a file that is in memory. */
export function recordContent({ marker }: Manager, bytes: Buffer): Buffer {
  if (!marker) return bytes;
  const search = new MarkerSearch(marker);
  search.write(bytes);
  return search.end();
}
