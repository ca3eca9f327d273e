// Spots causes in the content of one file, where there is no second build to compare with.
import { isPackageFile, zipToolRemedy } from './archive-tools.js';
import { ARCHIVE_REMEDIES } from './catalogue/archives.js';
import { PASSWORD_HASH } from './catalogue/secrets.js';
import { CAUSES, remedyFor, type Cause } from './causes.js';
import { isPrivateKey } from './key-files.js';
import { noiseRuleFor } from './match-rule.js';
import type { Remedy } from './remedy.js';
import type { WrittenFile } from './types.js';

export interface Recognized {
  cause: Cause;
  /** What the file is. It never quotes the file. */
  what: string;
  secret: boolean;
  remedy: Remedy;
}

export interface BuildFacts {
  /** Whether a time, in seconds since 1970, is close to that of the build. */
  isBuildTime?: (seconds: number) => boolean;
  /** Whether a password hash came from the base image or from the text of a step, and so will stay the same. */
  isFixedHash?: (hash: string) => boolean;
  /** The image was built with SOURCE_DATE_EPOCH. */
  epochSet?: boolean;
}

const RECOGNIZERS = Object.values(CAUSES).filter((cause) => cause.recognize);

/** Packages bring keys and databases for their tests and examples. These are the same in each build. */
const IN_A_PACKAGE =
  /(^|\/)(node_modules|(site|dist)-packages|gems|pkg\/mod|registry\/src|vendor\/[^/]+|usr\/share|\.cache|tests?|testdata|examples?|fixtures)\//;
const PASSWORD_FILE = /^[^\s:$]+:\$/m;
const LARGEST_PASSWORD_FILE = 2 ** 20;

/** The first cause that knows this kind of file. */
export function kindOf(file: WrittenFile): { cause: Cause; what: string } | undefined {
  for (const cause of RECOGNIZERS) {
    const what = cause.recognize!(file);
    if (what) return { cause, what };
  }
  return undefined;
}

/** The password hashes in a file of `USER:HASH` lines. */
function passwordHashes(bytes: Buffer): string[] {
  if (bytes.length > LARGEST_PASSWORD_FILE || !bytes.includes(':$')) return [];
  const text = bytes.toString('latin1');
  return PASSWORD_FILE.test(text) ? (text.match(PASSWORD_HASH) ?? []) : [];
}

/** Why the next build will change a file that a step of this build wrote. The path has no leading slash. */
export function recognize(path: string, bytes: Buffer, facts: BuildFacts = {}): Recognized | undefined {
  const { isBuildTime = () => false, isFixedHash = () => false } = facts;
  if (IN_A_PACKAGE.test(path)) return undefined;
  const kind = passwordHashes(bytes).some((hash) => !isFixedHash(hash))
    ? { cause: CAUSES['password-salt'], what: 'a password hash with a random salt' }
    : kindOf({ name: path, bytes, isBuildTime });
  if (kind?.cause.varies !== 'always') return undefined;
  return { ...kind, secret: !!kind.cause.secret, remedy: remedyFor(kind.cause.id, { path }) };
}

/** The cause and the remedy for a file in which the date of the build was found. */
export function datesRemedy(
  path: string,
  bytes: Buffer,
  { epochSet }: BuildFacts = {},
): { cause: Cause; remedy: Remedy } {
  const byContent = kindOf({ name: path, bytes, isBuildTime: () => true })?.cause;
  const plain = path.endsWith('.gemspec') ? 'gem-date' : bytes.includes(0) ? 'binary-dates' : 'text-dates';
  const cause = byContent ?? CAUSES[plain];
  return { cause, remedy: remedyFor(cause.id, { path, epochSet }) };
}

/** The remedy for times in the headers of a file, for the tool that wrote it. */
export function archiveRemedy(
  id: string,
  path: string,
  bytes: Buffer,
  { epochSet }: BuildFacts = {},
): Remedy {
  const byTool = id.startsWith('zip-') ? zipToolRemedy(path, bytes) : undefined;
  return remedyFor(id, {
    path,
    epochSet,
    remedy: isPackageFile(path, bytes) ? ARCHIVE_REMEDIES.epoch : byTool,
  });
}

/** Whether reports must not quote this file. They end up in logs and pull requests. */
export function isSecret(path: string, bytes: Buffer): boolean {
  return (
    bytes.includes('PRIVATE KEY') ||
    isPrivateKey(bytes) ||
    passwordHashes(bytes).length > 0 ||
    /(^|\/)etc\/g?shadow-?$/.test(path) ||
    !!noiseRuleFor(path)?.secret ||
    !!kindOf({ name: path, bytes, isBuildTime: () => false })?.cause.secret
  );
}
