// A file must keep its bytes if a checksum or signature of it is stored nearby.
import type { ByteString } from '../../base/bytes.js';
import { splitPath } from '../../formats/tar/path.js';

const SUFFIXES = [
  '.md5',
  '.sha1',
  '.sha256',
  '.sha512',
  '.sha256sum',
  '.sha512sum',
  '.asc',
  '.sig',
  '.minisig',
  '.prov',
];
/** The last two are the index of a conda channel, and Go's list of its certified modules. */
const LISTS_IN_FOLDER = [
  'MD5SUMS',
  'SHA1SUMS',
  'SHA256SUMS',
  'SHA512SUMS',
  'SHASUMS256.txt',
  'checksums.txt',
  'repodata.json',
  'fips140.sum',
];
/** In a vendored crate, a saved image and an apt repository. They cover everything below their folder. */
const LISTS_ABOVE = ['.cargo-checksum.json', 'repositories', 'oci-layout', 'Packages', 'Packages.gz'];

const lastTwo = (path: ByteString): number =>
  path.charCodeAt(path.length - 2) * 256 + path.charCodeAt(path.length - 1);
const NAME_ENDS = new Set([...SUFFIXES, ...LISTS_IN_FOLDER, ...LISTS_ABOVE].map(lastTwo));

/** False if `checksumFileFor` would never ask for this clean path. */
export const mayBeChecksumFile = (path: ByteString): boolean => NAME_ENDS.has(lastTwo(path));

const join = (folder: ByteString, name: ByteString): ByteString => (folder ? `${folder}/${name}` : name);

/** The file that has a checksum or signature of the one at `path`, if there is one. */
export function checksumFileFor(
  path: ByteString,
  isFile: (path: ByteString) => boolean,
): ByteString | undefined {
  const [parent] = splitPath(path);
  const candidates = [
    ...SUFFIXES.map((suffix) => path + suffix),
    ...LISTS_IN_FOLDER.map((name) => join(parent, name)),
  ];
  for (let folder = path; folder;) {
    [folder] = splitPath(folder);
    candidates.push(...LISTS_ABOVE.map((name) => join(folder, name)));
  }
  return candidates.find(isFile);
}
