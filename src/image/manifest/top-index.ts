import { arrayOr, objectOr, type Json } from '../../base/json.js';
import type { Image } from './image.js';

/** The digest of the outermost index above an image, which is what its tag resolves to. `documents` is by digest. */
export function topIndexOf(
  { manifestDigests }: Image,
  documents: ReadonlyMap<string, Json>,
): string | undefined {
  return manifestDigests.findLast((digest) => arrayOr(objectOr(documents.get(digest)).manifests).length > 0);
}
