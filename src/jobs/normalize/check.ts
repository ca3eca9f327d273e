import { DscError, isDscError } from '../../base/errors.js';
import { describePlaces, differingParts } from '../../image/fingerprint/check.js';
import { hashesOf } from '../../image/fingerprint/parts.js';
import { readSoundImages, type CollectingOptions } from '../../image/read.js';
import type { ImageContent } from '../../image/result.js';
import type { Attributes, TreeNode } from '../../image/tree/node.js';
import { sameAttributes } from '../../image/tree/tree.js';
import type { NewImage } from './image.js';

const failure = (cause: string): DscError =>
  new DscError(
    'internal',
    `nothing was written: the new image ${cause}`,
    'This is a bug in dsc. Please report it, with the input image.',
  );

const storedOf = ({ attributes }: TreeNode): Attributes => attributes.stored ?? attributes;

/**
 * Whether two trees without noise have the same files. Their hashes can differ all the same: a file that was a hard
 * link into a cache gets a time stamp rule only once the cache is gone.
 */
function sameFiles(before: TreeNode, after: TreeNode): boolean {
  const sameNode =
    sameAttributes(before.attributes, after.attributes) || sameAttributes(storedOf(before), storedOf(after));
  if (!sameNode || before.children?.size !== after.children?.size) return false;
  return [...(before.children ?? [])].every(([name, child]) => {
    const other = after.children!.get(name);
    return other !== undefined && sameFiles(child, other);
  });
}

function sameContent(before: ImageContent, after: ImageContent): boolean {
  if (before.digests.content === after.digests.content) return true;
  return !!before.noise && before.configHash === after.configHash && sameFiles(before.root, after.root);
}

/**
 * Reads the output as any input is read, and checks each image against the one that it was made from.
 * Returns the new images by the old ones.
 */
export async function checkContent(
  path: string,
  written: Map<ImageContent, NewImage>,
  options: CollectingOptions,
): Promise<Map<ImageContent, ImageContent>> {
  const reading = await readSoundImages(path, options).catch((error: unknown) => {
    throw isDscError(error, 'damaged') ? failure(`is damaged: ${error.message}`) : error;
  });
  await reading.close();
  return new Map(
    [...written].map(([old, { config }]) => {
      const found = reading.images.find(
        ({ id, platform }) => id === config.digest && platform === old.platform,
      );
      if (!found || !sameContent(old, found))
        throw failure(`for ${old.platform} has a different content digest`);
      return [old, found];
    }),
  );
}

/** Where some runtime makes another container of the new image than of the old one. */
export function runtimeWarnings(before: ImageContent, after: ImageContent): string[] {
  const { differ } = differingParts(hashesOf(before.fingerprint), hashesOf(after.fingerprint), 'content');
  const settled = differ.map((name) => {
    const { places } = (before.fingerprint[name] ?? after.fingerprint[name])!;
    return `runtimes disagree: ${describePlaces(places)}. The output follows dsc's reading, so \`dsc compare\` will not call it the same as the input`;
  });
  const losesHealthCheck =
    after.fingerprint['health-check-format'] && !before.fingerprint['health-check-format'];
  return losesHealthCheck
    ? [...settled, 'the output is in OCI format, in which podman ignores the health check']
    : settled;
}
