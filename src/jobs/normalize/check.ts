import { DscError, isDscError } from '../../base/errors.js';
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
