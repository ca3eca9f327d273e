import { byCodeUnit } from '../../base/bytes.js';
import type { ImageContent } from '../../image/result.js';
import { append } from './lists.js';
import type { Both } from './types.js';

export type Pair = Partial<Both<ImageContent>>;

/** Within a platform, what makes two of several images counterparts: the first that both have. */
const KEYS: ((image: ImageContent) => string[])[] = [
  ({ names }) => names,
  ({ id }) => [id],
  ({ digests }) => [digests.content],
  () => [''],
];

/** Pairs by platform. Two lone images pair whatever they are, so that the report can say how they differ. */
export function pairImages(a: ImageContent[], b: ImageContent[]): Pair[] {
  if (a.length === 1 && b.length === 1) return [{ a: a[0], b: b[0] }];
  const pairs: Pair[] = [];
  const [leftA, leftB] = [new Set(a), new Set(b)];
  for (const keysOf of KEYS) {
    const placed = (image: ImageContent): string[] => keysOf(image).map((key) => `${image.platform} ${key}`);
    const waiting = new Map<string, ImageContent[]>();
    for (const image of [...leftB].reverse()) for (const key of placed(image)) append(waiting, key, image);
    const take = (key: string): ImageContent | undefined => {
      let image;
      while ((image = waiting.get(key)?.pop()) && !leftB.delete(image));
      return image;
    };
    for (const image of leftA) {
      let partner: ImageContent | undefined;
      for (const key of placed(image)) partner ??= take(key);
      if (partner && leftA.delete(image)) pairs.push({ a: image, b: partner });
    }
  }
  const all: Pair[] = [
    ...pairs,
    ...[...leftA].map((image) => ({ a: image })),
    ...[...leftB].map((image) => ({ b: image })),
  ];
  return all.sort((one, two) => byCodeUnit((one.a ?? one.b)!.platform, (two.a ?? two.b)!.platform));
}
