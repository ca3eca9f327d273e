// Java libraries: by the pom.properties files in a jar, and by the names of the jar and of the jars inside it.
import { constants, inflateRawSync } from 'node:zlib';
import type { ByteString } from '../../base/bytes.js';
import { splitPath } from '../../formats/tar/path.js';
import { LOCAL } from '../../formats/zip/headers.js';
import { STORED } from '../../formats/zip/read.js';
import { linesOf, packagesOfLines, type Manager } from './manager.js';

const BEFORE = LOCAL.size + 'META'.length;
const POM = /^META-INF\/maven\/[^/]+\/([^/ \n]+)\/pom\.properties$/;
const INNER_JAR = /^(BOOT|WEB)-INF\/lib\/[^/]+$/;
const VERSIONED_NAME = /^([\w.-]+?)-(\d+\.[\w.+-]*)\.[jw]ar$/;

function lineFromName(path: ByteString): ByteString[] {
  const match = VERSIONED_NAME.exec(splitPath(path)[1].slice(0, 255));
  return match ? [`${match[1]} ${match[2]}`] : [];
}

/** The start of a member's content. A local header need not state where it ends. */
function contentStart(method: number, data: Buffer): ByteString {
  try {
    const options = { finishFlush: constants.Z_SYNC_FLUSH, maxOutputLength: 2 ** 14, chunkSize: 2 ** 10 };
    return (method === STORED ? data : inflateRawSync(data, options)).toString('latin1');
  } catch {
    return '';
  }
}

/** Local headers are searched for, since a stream gives the central directory last. That finds those of inner jars too. */
function readMember(around: Buffer): ByteString[] {
  // The name starts with META, BOOT or WEB.
  const header = around.subarray(around.readUInt32LE(0) === LOCAL.signature ? 0 : 1);
  if (header.readUInt32LE(0) !== LOCAL.signature) return [];
  const nameEnd = LOCAL.size + header.readUInt16LE(26);
  const name = header.toString('latin1', LOCAL.size, nameEnd);
  if (INNER_JAR.test(name)) return lineFromName(name);
  const artifact = POM.exec(name)?.[1];
  if (!artifact) return [];
  const start = nameEnd + header.readUInt16LE(28);
  const data = header.subarray(start, start + (header.readUInt32LE(18) || header.length));
  const version = /^version=([!-~]+)/m.exec(contentStart(header.readUInt16LE(8), data))?.[1];
  return version ? [`${artifact} ${version}`] : [];
}

export const jar: Manager = {
  name: 'jar',
  record: /\.[jw]ar$/,
  marker: { text: '-INF/', before: BEFORE, after: 2 ** 10, most: 50_000, read: readMember },
  // The folder is the key, because a new version has a new file name.
  read: ({ path, content }) =>
    packagesOfLines([...lineFromName(path), ...linesOf(content)], splitPath(path)[0], path),
  pin: (name, version) => `${name}:${version}`,
  fix: (pins) => `# Use fixed versions in pom.xml or build.gradle, not ranges or snapshots: ${pins}`,
};
