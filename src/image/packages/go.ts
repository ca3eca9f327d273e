// The modules in a Go program, and the version of Go, from the build information that Go 1.18 and later embed.
import type { ByteString } from '../../base/bytes.js';
import { linesOf, packagesOfLines, type Manager } from './manager.js';

const MAGIC = '\xff Go buildinf:';
const HEADER_SIZE = 32;
const STRINGS_ARE_INLINE = 2;
/** The runtime alone makes every Go program larger than this. */
const SMALLEST_PROGRAM = 2 ** 19;

/** A string that follows its length, which is a varint. */
function stringAt(bytes: Buffer, start: number): [text: ByteString, end: number] {
  let [at, length] = [start, 0];
  for (let shift = 0; shift < 28; shift += 7) {
    const byte = bytes[at++] ?? 0;
    length += (byte & 0x7f) << shift;
    if (byte < 0x80) break;
  }
  return [bytes.toString('latin1', at, at + length), at + length];
}

function readBuildInfo(bytes: Buffer): ByteString[] {
  if (bytes.toString('latin1', 0, MAGIC.length) !== MAGIC || !((bytes[15] ?? 0) & STRINGS_ARE_INLINE))
    return [];
  const [toolchain, end] = stringAt(bytes, HEADER_SIZE);
  const release = /^go(\d[!-~]*)/.exec(toolchain)?.[1];
  if (!release) return [];
  const lines = [`go ${release}`];
  // The last piece is an end mark, or a line that is cut short.
  for (const line of stringAt(bytes, end)[0].split('\n').slice(0, -1)) {
    const [kind, name, version, checksum] = line.split('\t');
    // The main module has a checksum only if it was downloaded. Otherwise it is the user's own source.
    const isDownloaded = kind === 'dep' || ((kind === 'mod' || kind === '=>') && checksum);
    if (isDownloaded && name && version) lines.push(`${name} ${version}`);
  }
  return lines;
}

export const go: Manager = {
  name: 'go',
  record: ({ mode, size }) => (mode & 0o111) !== 0 && size >= SMALLEST_PROGRAM,
  // The search starts at the G, since machine code is full of the byte before it.
  marker: { text: MAGIC.slice(2), before: 2, after: 2 ** 17, most: 16, read: readBuildInfo },
  read: ({ path, content }) => packagesOfLines(linesOf(content), path, path),
  pin: (name, version) => `${name}@${version}`,
  fix: (pins) => `# Pin the builder's image, commit go.sum, and give go install a version: ${pins}`,
};
