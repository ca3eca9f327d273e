// A checkout on Windows differs from one elsewhere in two ways: every file counts as executable, and git may give
// text files CRLF line ends. This finds out whether those alone explain a checksum that differs from a recorded one.
import { readFile, stat } from 'node:fs/promises';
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

const LARGEST_TEXT = 16 * 2 ** 20;
/** As for git, a NUL in this many bytes at the start makes a file binary. */
const SNIFFED_BYTES = 8000;

const withLineEnds = (text: string, end: string): string => text.replace(/\r?\n/g, end);

/** A text file's content hash with LF and with CRLF. */
async function lineEndHashes(file: Entry): Promise<[lf: string, crlf: string] | undefined> {
  const path = systemPath(file.disk.absolute(file));
  const isSmall = await stat(path).then(
    ({ size }) => size <= LARGEST_TEXT,
    () => false,
  );
  const text = isSmall ? await readFile(path, 'latin1').catch(() => undefined) : undefined;
  if (text === undefined || text.slice(0, SNIFFED_BYTES).includes('\0')) return undefined;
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
  const hashes = new Map<Entry, [string, string] | undefined>();
  for (const file of files) hashes.set(file, await lineEndHashes(file));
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

/** `recorded` has the other checkout's checksum and the hashes of its parts. Undefined if there is another reason. */
export async function checkoutDifference(
  evaluation: Evaluation,
  platform: string,
  recorded: { checksum: string; partHashes: string[] },
): Promise<CheckoutDifference | undefined> {
  const { parts, plan, recipe, images } = evaluation;
  if (parts.length !== recorded.partHashes.length || recipe.fullPermissions) return undefined;
  const differing = parts.flatMap(({ hash }, at) => (hash === recorded.partHashes[at] ? [] : at));
  const files = new Set(differing.flatMap((at) => parts[at]!.inputs.filter(({ type }) => type === 'file')));
  const guesses = await guessesFor([...files]);
  const digests = new Map(
    recipe.resolveBases
      ? images.flatMap(({ reference, digest }) =>
          digest && !reference.includes('@') ? [[reference, digest] as const] : [],
        )
      : [],
  );

  const variants = partVariants(evaluation, platform);
  for (const content of [undefined, ...guesses.content]) {
    for (const executable of [undefined, ...(recipe.executableFromGit ? [] : guesses.executable)]) {
      const changed = (file: Entry): Entry =>
        file.type === 'file'
          ? {
              ...file,
              content: content?.(file) ?? file.content,
              mode: executable ? withExecutable(file.mode!, executable(file)!) : file.mode,
            }
          : file;
      for (const variant of variants) {
        const hashed = variant.map(({ part, inputs, hash }, at) => ({
          part,
          hash: differing.includes(at)
            ? partHash(part, inputs.map(changed), { fullPermissions: false, digests })
            : hash,
        }));
        if (checksumOf(hashed, plan) !== recorded.checksum) continue;
        return {
          executableBit: executable !== undefined,
          lineEnds: content !== undefined || variant !== parts,
        };
      }
    }
  }
  return undefined;
}
