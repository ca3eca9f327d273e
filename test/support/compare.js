// For the tests of compare: two images or two files in, what it makes of them out.
import { resolveLimits } from '../../dist/lib/base/limits.js';
import { compare } from '../../dist/lib/jobs/compare/index.js';
import { Inspector } from '../../dist/lib/noise/inspect/index.js';
import { imageFile } from './images.js';

/** Each side is what `Layout.image` takes, or just its layers. */
export async function compareImages(t, a, b, options) {
  const fileOf = (side) => imageFile(t, Array.isArray(side) ? { layers: side } : side);
  return compare(await fileOf(a), await fileOf(b), options);
}

/** `{ path or field: cause }`. */
export const causesOf = ({ differences }) =>
  Object.fromEntries(differences.map(({ path, field, cause }) => [path ?? field, cause]));

export function inspect(name, a, b, { limits, times } = {}) {
  return new Inspector(resolveLimits(limits)).inspect({ name, a: Buffer.from(a), b: Buffer.from(b) }, times);
}

/** The causes that are proved, sorted; or the text that says why there are none. */
export async function proof(...args) {
  const { reasons, unexplained } = await inspect(...args);
  return reasons?.map(({ cause }) => cause).sort() ?? unexplained;
}
