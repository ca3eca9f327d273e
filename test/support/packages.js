// Files that name packages, as their tools write them.
import { readFileSync } from 'node:fs';
import { testdata } from './dsc.js';
import { EARLY, rpmHeader, zip } from './nested.js';

export const dpkgStatus = (versions) =>
  Object.entries(versions)
    .map(
      ([name, version]) =>
        `Package: ${name}\nStatus: install ok installed\nArchitecture: all\nVersion: ${version}\n\n`,
    )
    .join('');

/** An ndb file: one page of slots, of which the first is free, and then the headers. */
function ndb(headers) {
  const block = (magic, ...numbers) =>
    Buffer.concat([Buffer.from(magic), Buffer.from(Uint32Array.from(numbers).buffer)]);
  const slots = Buffer.alloc(4096, block('Slot', 0, 0, 0));
  Buffer.concat([block('RpmP', 0, 1, 1)], 32).copy(slots);
  let offset = slots.length / 16;
  const blobs = headers.map((header, at) => {
    const blocks = Math.ceil((16 + header.length + 12) / 16);
    block('Slot', at + 1, offset, blocks).copy(slots, 48 + 16 * at);
    offset += blocks;
    return Buffer.concat([block('BlbS', at + 1, 0, header.length), header], blocks * 16);
  });
  return Buffer.concat([slots, ...blobs]);
}

/** Each has tool 1.1-1 and other 2.0-1. */
export const RPM_DATABASES = [
  readFileSync(testdata('rpm/berkeley-little-endian')),
  readFileSync(testdata('rpm/berkeley-big-endian')),
  ndb([rpmHeader('tool', '1.1', '/opt/', ['tool']), rpmHeader('other', '2.0', '/opt/', ['other'])]),
];

export const gemspec = (name, version) =>
  `# stub: ${name} ${version} ruby lib\n\nGem::Specification.new do |s|\n  s.name = "${name}".freeze\n  s.version = "${version}".freeze\nend\n`;

export const mavenJar = (name, version, more = {}, options = {}) =>
  zip(
    {
      'META-INF/MANIFEST.MF': 'Manifest-Version: 1.0\n',
      [`META-INF/maven/org.example/${name}/pom.properties`]: `artifactId=${name}\nversion=${version}\ngroupId=org.example\n`,
      ...more,
    },
    EARLY,
    options,
  );

function withLength(text) {
  const bytes = [];
  let length = text.length;
  for (; length >= 0x80; length >>= 7) bytes.push((length & 0x7f) | 0x80);
  return Buffer.concat([Buffer.from([...bytes, length]), Buffer.from(text)]);
}

/** The build information of a Go program. `lines` have spaces in place of tabs. */
export function goBuildInfo(toolchain, lines) {
  const header = Buffer.alloc(32);
  header.write('\xff Go buildinf:\x08\x02', 'latin1');
  const mark = '#'.repeat(16);
  const modules = `${mark}path\texample.com/app\n${lines.map((line) => `${line.replaceAll(' ', '\t')}\n`).join('')}${mark}`;
  return Buffer.concat([header, withLength(toolchain), withLength(modules)]);
}

export const goProgram = (toolchain, lines) =>
  Buffer.concat([Buffer.alloc(600_000, 'G'), goBuildInfo(toolchain, lines), Buffer.alloc(100)]);
