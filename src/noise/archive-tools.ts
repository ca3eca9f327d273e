// Tells from an archive which tool wrote it, since each tool needs another remedy.
import { AR_MAGIC } from '../formats/ar.js';
import { sourceOf } from '../formats/byte-source.js';
import { CENTRAL, extraFields } from '../formats/zip/headers.js';
import { readZip, recordOf } from '../formats/zip/read.js';
import { ARCHIVE_REMEDIES } from './catalogue/archives.js';
import type { Remedy } from './remedy.js';

/** The extra fields by which the jar tool marks its first member, and Info-ZIP stores times. */
const [JAR_MARK, INFO_ZIP_TIMES] = [0xcafe, 0x5455];

/** Whether its tool also writes the archives inside it, and takes all times from SOURCE_DATE_EPOCH. */
export function isPackageFile(name: string, bytes: Buffer): boolean {
  return name.endsWith('.gem') || bytes.toString('latin1', 0, 21) === `${AR_MAGIC}debian-binary`;
}

/** Undefined for a file that is not a zip, and for one from the `zip` command. */
export function zipToolRemedy(name: string, bytes: Buffer): Remedy | undefined {
  const zip = readZip(sourceOf(bytes));
  const [first] = zip?.members ?? [];
  if (!zip || !first) return undefined;
  const has = (pattern: RegExp): boolean => zip.members.some((member) => pattern.test(member.name));
  const extras = extraFields(recordOf(zip, first), CENTRAL).map(({ id }) => id);
  if (has(/^[^/]*\.dist-info\/WHEEL$/)) return ARCHIVE_REMEDIES.epoch;
  if (has(/^META-INF\/maven\//)) return ARCHIVE_REMEDIES.maven;
  const fromJarTool = extras.includes(JAR_MARK);
  if (!fromJarTool && /\.[jwe]ar$/.test(name) && !extras.includes(INFO_ZIP_TIMES))
    return ARCHIVE_REMEDIES.gradle;
  if (zip.prefixSize > 0 || has(/^mimetype$|\.jar$/)) return ARCHIVE_REMEDIES.noRepack;
  return fromJarTool ? ARCHIVE_REMEDIES.jar : undefined;
}
