// The `--exclude` flags that would accept the differences that are left.
import { isUtf8 } from 'node:buffer';
import { toText, type ByteString } from '../../base/bytes.js';
import { both, other, SIDES, type Both } from '../../base/sides.js';
import { splitPath } from '../../formats/tar/path.js';
import type { ImageContent } from '../../image/result.js';
import { nodeAt } from '../../image/tree/tree.js';
import { isPrivateKey } from '../../noise/key-files.js';
import { noiseRuleFor } from '../../noise/match-rule.js';
import { isSecret } from '../../noise/recognize.js';
import type { Contents } from './contents.js';
import type { FileDifference } from './files.js';
import { changeFrom } from './lists.js';
import { pairRenames, replaceHashes } from './renames.js';
import type { AcceptFlags } from './types.js';

const MAX_KEY_FILE_SIZE = 2 ** 20;
/** Stands for one character of a hash until the rest of the path is escaped. No path contains it. */
const ANY_CHARACTER = '\0';

/** A pattern for just this path. What cannot be typed or shown safely becomes a wildcard. */
function patternFor(path: ByteString): string {
  const bytes = Buffer.from(path, 'latin1');
  const text = isUtf8(bytes) ? bytes.toString() : path.replace(/[\x80-\xff]+/g, '\ufffd');
  return text
    .replace(/[*?[]|#(?=#)/g, '[$&]')
    .replaceAll('\\', '\\\\')
    .replace(/\ufffd+/g, '*')
    .replace(/[\p{C}\p{Zl}\p{Zp}]/gu, '?');
}

/** A file that one side lacks may lie in directories which that side lacks too. These have to go with it. */
function topmostMissing(path: ByteString, lacking: ImageContent, inLowerLayer: boolean): ByteString {
  const [parent] = splitPath(path);
  const hasParent = inLowerLayer
    ? lacking.layers.some(({ changes }) => changeFrom(changes, parent)?.path === parent)
    : nodeAt(lacking.root, parent) !== undefined;
  return parent === '' || hasParent ? path : topmostMissing(parent, lacking, inLowerLayer);
}

/** Empty for a directory that both have: to exclude it would hide all the files in it. */
function patternsFor(images: Both<ImageContent>, file: FileDifference): string[] {
  const { a, b, path, pathInB, later } = file;
  const isDirectory = SIDES.every((side) => (file[side]?.type ?? 'directory') === 'directory');
  if (isDirectory && (later === 'overwritten' || (a && b && !pathInB))) return [];
  if (a && b && !pathInB) return [patternFor(path)];
  return SIDES.filter((side) => file[side]).map((side) => {
    const own = (side === 'b' && pathInB) || path;
    const top = topmostMissing(own, images[other(side)], later !== undefined);
    // The next build will have yet another hash in the name.
    const general = pathInB ? replaceHashes(own, (hash) => hash.replace(/[^/]/g, ANY_CHARACTER)) : own;
    return patternFor(general.slice(0, top.length));
  });
}

function secretIn(file: FileDifference, contents: Contents): string | undefined {
  const path = toText(file.path);
  const versions = SIDES.flatMap((side) => contents.get(file[side]) ?? []);
  if (versions.some((bytes) => bytes.includes('PRIVATE KEY') || isPrivateKey(bytes))) return 'a private key';
  if (path.endsWith('.pub')) return undefined;
  const unread = versions.length === 0 && (file.a ?? file.b)!.size > 0;
  if (unread && (noiseRuleFor(path)?.secret || /(\.(key|pem|p12|pfx|jks)|_key|\/id_\w+)$/.test(path)))
    return 'possibly a private key';
  return versions.some((bytes) => isSecret(path, bytes)) ? 'a file with keys or password hashes' : undefined;
}

/** `remaining` counts the files for which there is no safe pattern. */
export async function excludesFor(
  images: Both<ImageContent>,
  differing: FileDifference[],
  contents: Contents,
): Promise<Pick<AcceptFlags, 'exclude' | 'sensitive' | 'remaining'>> {
  const files = pairRenames(differing, () => true);
  await contents.load(
    both((side) => files.map((file) => file[side]).filter((node) => node && node.size <= MAX_KEY_FILE_SIZE)),
  );
  const patterns = files.map((file) => patternsFor(images, file));
  return {
    exclude: patterns.flat(),
    sensitive: files.flatMap((file) => {
      const what = secretIn(file, contents);
      return what ? { path: toText(file.path), what } : [];
    }),
    remaining: patterns.filter((own) => own.length === 0).length,
  };
}
