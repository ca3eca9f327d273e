// Gives each differing file its cause.
import { toText, type ByteString } from '../../base/bytes.js';
import { arrow, both, changeOf, SIDES } from '../../base/sides.js';
import { byteSize } from '../../base/words.js';
import type { ImageContent } from '../../image/result.js';
import { remedyFor, type Cause } from '../../noise/causes.js';
import { aspectsOf, aspectText, typeText } from './aspects.js';
import { builderCause } from './builder-causes.js';
import { place, type Draft } from './draft.js';
import type { Drift } from './drift.js';
import { layersWithEpoch } from './epoch-steps.js';
import { causeByBytes, causeByPlace, contentDiffers, type Explanation } from './file-causes.js';
import type { FileDifference } from './files.js';
import { explainFollowers, type Explanations } from './followers.js';
import { pairRenames } from './renames.js';
import type { Session } from './session.js';
import type { Aspect, Both } from './types.js';

export interface FilesToExplain {
  files: FileDifference[];
  /** The files that were ignored as noise, with their causes. Another file may follow one of them. */
  ignored?: ReadonlyMap<FileDifference, Cause>;
  drift: Drift;
  /** When each image was built, in seconds since 1970. */
  built: Both<number[]>;
}

/** For each file that one side lacks: such a file of the other side with the same content. */
function findTwins(files: FileDifference[]): Map<FileDifference, string> {
  const lone = files.filter(({ a, b, later }) => !(a && b) && !later && (a ?? b)!.size > 0);
  const paths = both(
    (side) => new Map(lone.flatMap((file) => (file[side] ? [[file[side].contentHash, file.path]] : []))),
  );
  return new Map(
    lone.flatMap((file) => {
      const twin = file.a ? paths.b.get(file.a.contentHash) : paths.a.get(file.b!.contentHash);
      return twin ? [[file, twin]] : [];
    }),
  );
}

function detailOf(
  { a, b, pathInB }: FileDifference,
  aspects: Aspect[],
  content?: string,
  twin?: ByteString,
): string {
  if (!a || !b) {
    const { type, size, linkTarget } = (a ?? b)!;
    const kind =
      type === 'file'
        ? byteSize(size)
        : type === 'symlink'
          ? `symlink to ${toText(linkTarget)}`
          : typeText(type);
    return `only in ${a ? 'A' : 'B'} (${kind})${twin ? `; ${a ? 'B' : 'A'} has the same content at /${toText(twin)}` : ''}`;
  }
  if (a.type !== b.type) return aspectText(aspects[0]!);
  const sizes = a.size === b.size ? '' : ` (${arrow(String(a.size), String(b.size))} bytes)`;
  const parts = aspects.map((aspect) =>
    aspect.name === 'content' ? (content ?? `content differs${sizes}`) : aspectText(aspect),
  );
  if (!pathInB) return parts.join('; ');
  return [
    `in B it is /${toText(pathInB)}`,
    ...(parts.length > 0 ? parts : [content ?? 'the same content']),
  ].join('; ');
}

function draftOf(
  images: Both<ImageContent>,
  file: FileDifference,
  { cause, fix, remedy, content, follows }: Explanation,
  drift: Drift,
  twin: ByteString | undefined,
): Draft {
  const describe: Draft['describe'] = () => {
    const { path, pathInB, a, b, layer, later } = file;
    const aspects = aspectsOf(a, b);
    const owner = drift.files.get(file)?.package;
    return {
      path: toText(path),
      ...(pathInB && { renamedTo: toText(pathInB) }),
      ...(follows && { follows: toText(follows.path) }),
      change: changeOf(a, b),
      aspects,
      ...place(images, layer),
      ...(later && { later }),
      detail: detailOf(file, aspects, content, twin),
      ...(owner && { package: owner }),
    };
  };
  return { cause, fix, remedy, file, describe };
}

export async function explainFiles(
  images: Both<ImageContent>,
  { files: unpaired, ignored = new Map(), drift, built }: FilesToExplain,
  session: Session,
): Promise<Draft[]> {
  const withEpoch = both((side) => layersWithEpoch(images[side]));
  const epochSet = ({ layer }: FileDifference): boolean =>
    SIDES.some((side) => withEpoch[side][layer[side] ?? -1]);
  const withCause = (file: FileDifference, cause: Cause): Explanation => ({
    cause,
    remedy: remedyFor(cause.id, { path: toText(file.path), epochSet: epochSet(file) }),
  });
  const byBytes = async (file: FileDifference, versions?: Both<Buffer>): Promise<Explanation> => {
    const times = both((side) => [...built[side], file[side]?.mtime ?? NaN]);
    const finding = contentDiffers(file) ? await session.inspect(file, times, versions) : undefined;
    return causeByBytes(file, finding, epochSet(file));
  };

  const explained: Explanations = new Map();
  const differing = new Set(unpaired.map(({ path }) => path));
  for (const file of unpaired) {
    const ofBuilder = builderCause(images, file);
    const known = ofBuilder
      ? withCause(file, ofBuilder)
      : causeByPlace(file, drift, differing, epochSet(file));
    if (known) explained.set(file, known);
  }
  const files = pairRenames(unpaired, (file) => !explained.has(file));
  const open = files.filter((file) => !explained.has(file));
  await session.contents.load(both((side) => open.filter(contentDiffers).map((file) => file[side])));
  for (const file of open) explained.set(file, await byBytes(file));
  for (const [file, cause] of ignored) explained.set(file, withCause(file, cause));
  await explainFollowers(explained, session, byBytes);

  const twins = findTwins(files);
  return files.map((file) => draftOf(images, file, explained.get(file)!, drift, twins.get(file)));
}
