// A checkout on Windows differs from one elsewhere in two ways: every file counts as executable, and git may give
// text files CRLF line ends. This finds out whether those alone explain a checksum that differs from a recorded one.
import { readFileSync, statSync } from 'node:fs';
import type { ByteString } from '../base/bytes.js';
import { contentHashOf } from '../base/content-hash.js';
import { checksumOf, partHash } from './checksum.js';
import { systemPath, type Disk, type Entry } from './context/disk.js';
import { withExecutable } from './context/git-modes.js';
import type { HashedPart } from './evaluation.js';
import { executablesInIndex, withFixedLineEnds } from './git.js';
import { partsOf } from './parts.js';
import type { Evaluation } from './source.js';

export interface CheckoutDifference {
  executableBit: boolean;
  lineEnds: boolean;
}

/** What a file may have been in the other checkout. Undefined leaves it as it is. */
type Guess<Value> = (file: Entry) => Value | undefined;

/** With more files, the explanation would take longer than the verdict. */
const MOST_FILES = 20_000;
const LARGEST_TEXT = 16 * 2 ** 20;
/** As for git, a NUL in this many bytes at the start makes a file binary. */
const SNIFFED_BYTES = 8000;

const withLineEnds = (text: string, end: string): string => text.replace(/\r?\n/g, end);

/** A text file's content hash with LF and with CRLF. */
function lineEndHashes(file: Entry): [lf: string, crlf: string] | undefined {
  const path = systemPath(file.disk.absolute(file));
  let bytes;
  try {
    bytes = statSync(path).size <= LARGEST_TEXT ? readFileSync(path) : undefined;
  } catch {
    // It has changed since it was hashed, so it explains nothing.
  }
  if (!bytes || bytes.subarray(0, SNIFFED_BYTES).includes(0)) return undefined;
  const text = bytes.toString('latin1');
  const hashWith = (end: string): string => contentHashOf(Buffer.from(withLineEnds(text, end), 'latin1'));
  return [hashWith('\n'), hashWith('\r\n')];
}

async function guessesFor(
  files: Entry[],
): Promise<{ executable: Guess<boolean>[]; content: Guess<string>[] }> {
  const executables = new Map<Disk, Set<ByteString> | undefined>();
  const fixed = new Map<Disk, Set<ByteString>>();
  for (const disk of new Set(files.map((file) => file.disk))) {
    const paths = files.flatMap((file) => (file.disk === disk ? file.path : []));
    executables.set(disk, await executablesInIndex(disk.directory));
    fixed.set(disk, await withFixedLineEnds(disk.directory, paths));
  }
  const hashes = new Map(files.map((file) => [file, lineEndHashes(file)]));
  const asGitDoes = (at: number) => (file: Entry) =>
    fixed.get(file.disk)!.has(file.path) ? undefined : hashes.get(file)?.[at];
  const everyFile = (at: number) => (file: Entry) => hashes.get(file)?.[at];
  return {
    executable: [() => true, ({ disk, path }) => executables.get(disk)?.has(path) ?? false],
    content: [asGitDoes(0), asGitDoes(1), everyFile(0), everyFile(1)],
  };
}

/** The parts as they are, and as they would be with other line ends in the Dockerfile, which its heredocs keep. */
function partVariants({ source, recipe, plan, parts }: Evaluation, platform: string): HashedPart[][] {
  const text = source.located?.text;
  if (text === undefined || !plan?.dockerfile.instructions.some(({ heredocs }) => heredocs.length > 0))
    return [parts];
  const others = ['\n', '\r\n'].map((end) =>
    partsOf(recipe, source.plan(platform, { text: withLineEnds(text, end) })),
  );
  return [parts, ...others.map((other) => parts.map((one, at) => ({ ...one, part: other[at] ?? one.part })))];
}

function asGuessed(file: Entry, content?: Guess<string>, executable?: Guess<boolean>): Entry {
  if (file.type !== 'file') return file;
  const mode = executable ? withExecutable(file.mode!, executable(file)!) : file.mode;
  return { ...file, content: content?.(file) ?? file.content, mode };
}

/** `recorded` has the other checkout's checksum and the hashes of its parts. Undefined if there is another reason. */
export async function checkoutDifference(
  evaluation: Evaluation,
  platform: string,
  recorded: { checksum: string; partHashes: string[] },
): Promise<CheckoutDifference | undefined> {
  const { parts, plan, recipe, source } = evaluation;
  if (parts.length !== recorded.partHashes.length || recipe.fullPermissions) return undefined;
  const differing = parts.filter(({ hash }, at) => hash !== recorded.partHashes[at]);
  const files = new Set(differing.flatMap(({ inputs }) => inputs.filter(({ type }) => type === 'file')));
  if (files.size > MOST_FILES) return undefined;
  const guesses = await guessesFor([...files]);
  const variants = partVariants(evaluation, platform);
  const hashing = { fullPermissions: false, digests: source.digests };
  const matches = (variant: HashedPart[], change: (file: Entry) => Entry): boolean => {
    const hashed = variant.map(({ part, inputs, hash }, at) => ({
      part,
      hash: hash === recorded.partHashes[at] ? hash : partHash(part, inputs.map(change), hashing),
    }));
    return checksumOf(hashed, plan) === recorded.checksum;
  };

  // The first match has the fewest changes.
  for (const content of [undefined, ...guesses.content]) {
    for (const executable of [undefined, ...(recipe.executableFromGit ? [] : guesses.executable)]) {
      const variant = variants.find((one) => matches(one, (file) => asGuessed(file, content, executable)));
      if (variant)
        return { executableBit: Boolean(executable), lineEnds: Boolean(content) || variant !== parts };
    }
  }
  return undefined;
}
