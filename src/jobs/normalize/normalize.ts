import { open } from 'node:fs/promises';
import { resolve } from 'node:path';
import { replaceFile, syncFile } from '../../base/atomic-file.js';
import { DscError } from '../../base/errors.js';
import { resolveLimits } from '../../base/limits.js';
import { count } from '../../base/words.js';
import { readSoundImages, readSoundLayers } from '../../image/read.js';
import type { ImageContent, Reading } from '../../image/result.js';
import type { Image } from '../../image/manifest/image.js';
import { Scanner } from '../../image/layer/scanner.js';
import type { RemoteOptions } from '../../image/store/registry/options.js';
import { defaultJobs } from '../../base/workers/cpus.js';
import { Archive } from './archive.js';
import { checkContent, runtimeWarnings } from './check.js';
import { COMPRESSIONS, type LayerCompression } from './compressions.js';
import { checkOutput, readTwice } from './input-output.js';
import { Gzip } from './gzip.js';
import { writeImage, type NewImage, type Rewrite } from './image.js';
import { groupImages, parseTag, writeLayout, type Group } from './layout.js';
import type { StrippedNoise } from './strip/log.js';

export interface NormalizeOptions extends RemoteOptions {
  /** The file to write. */
  output: string;
  /** Every time in the image, in seconds since 1970. Default: 0. */
  epoch?: number;
  /** Of the layers. Default: gzip. `gzip-native` is faster, but its bytes can differ from machine to machine. */
  compression?: LayerCompression;
  /** The image's name. Default: the names that it has. */
  tag?: string;
  /** The base image, whose layers stay as they are. */
  keepBase?: string;
  /** Only this platform. Default: all. */
  platform?: string;
  /** Also delete the leftovers of noise set 1, and set the time stamps inside files to the epoch. */
  stripNoise?: boolean;
}

export interface NormalizedImage {
  names: string[];
  platform: string;
  /** The new image ID. */
  id: string;
  manifestDigest: string;
  /** The `content` digest. Unless noise was stripped, it is that of the input. */
  content: string;
  layers: number;
  /** How many of them are the base's. */
  baseLayers: number;
  /** With `stripNoise`: what was done, and the `content` digest without noise. */
  stripped?: StrippedNoise & { content: string };
}

export interface NormalizeResult {
  output: string;
  /** `sha256:<hex>` of the file. */
  digest: string;
  size: number;
  epoch: number;
  images: NormalizedImage[];
  /** Attestations and other artifacts of the input. They are about its digests, which the output no longer has. */
  dropped: { kind: 'attestation' | 'artifact'; digest: string }[];
  warnings: string[];
}

/** The last second that a ustar header can store, in the year 2242. */
const LATEST_EPOCH = 8 ** 11 - 1;

function checkSettings({ epoch = 0, compression = 'gzip' }: NormalizeOptions): void {
  if (!Number.isInteger(epoch) || epoch < 0 || epoch > LATEST_EPOCH) {
    const hint = `Give whole seconds since 1970, up to ${LATEST_EPOCH}, and not milliseconds.`;
    throw new DscError('usage', `the epoch ${epoch} is out of range`, hint);
  }
  if (!COMPRESSIONS.includes(compression))
    throw new DscError(
      'usage',
      `${compression} is not a compression that dsc writes`,
      `Choose one of ${COMPRESSIONS.join(', ')}.`,
    );
}

async function writeArchive(
  path: string,
  groups: Group[],
  [reading, base]: [Reading, Reading<Image> | undefined],
  scanner: Scanner,
  options: NormalizeOptions,
): Promise<{ written: Map<ImageContent, NewImage>; size: number }> {
  const { epoch = 0, compression, jobs, onProgress, stripNoise } = options;
  const file = await open(path, 'r+');
  const gzip =
    compression === 'none' ? undefined : new Gzip(jobs ?? defaultJobs(), compression === 'gzip-native');
  try {
    const archive = new Archive(path, file.fd, epoch, scanner);
    const source = { reading, limits: resolveLimits(options.limits), spoolPath: `${path}.spool` };
    const rewrite: Rewrite = {
      archive,
      source,
      epoch,
      gzip,
      base,
      stripNoise,
      onProgress,
      written: new Map(),
    };
    const written = new Map<ImageContent, NewImage>();
    for (const folder of ['blobs/', 'blobs/sha256/']) archive.directory(folder);
    for (const image of new Set(groups.flatMap(({ images }) => images)))
      written.set(image, await writeImage(image, rewrite));
    reading.assertUnchanged();
    await writeLayout(archive, groups, written);
    return { written, size: await archive.finish() };
  } finally {
    await gzip?.close();
    await file.close();
  }
}

/** As `Promise.all`, but none of them still has the file open when this fails. */
async function allFinished<T extends unknown[]>(promises: { [K in keyof T]: Promise<T[K]> }): Promise<T> {
  await Promise.allSettled(promises);
  return Promise.all(promises);
}

function warningsOf({ images, notes }: Reading, rewritten: Map<ImageContent, ImageContent>): string[] {
  const annotations = new Set(
    images.flatMap(({ manifest }) =>
      Object.entries(manifest?.annotations ?? {}).flatMap(([key, value]) => (value ? key : [])),
    ),
  );
  return [
    ...new Set([
      ...notes,
      ...[...rewritten].flatMap(([before, after]) => runtimeWarnings(before, after)),
      ...(annotations.size > 0
        ? [`dropped ${count(annotations.size, 'annotation')}: ${[...annotations].sort().join(', ')}`]
        : []),
      ...(images.some(({ platform }) => platform.startsWith('windows/'))
        ? ['dsc rewrites layers by the rules of Linux: try the Windows image before you ship it']
        : []),
    ]),
  ];
}

/** Of a base in a registry, only the platform that is needed is fetched. */
function onlyPlatform({ images }: Reading): string | undefined {
  const platforms = new Set(images.map(({ platform }) => platform.split('/', 2).join('/')));
  return platforms.size === 1 ? [...platforms][0] : undefined;
}

function describeImage(
  old: ImageContent,
  written: NewImage,
  checked: ImageContent,
  groups: Group[],
): NormalizedImage {
  const { config, manifest, layers, baseLayers, stripped } = written;
  return {
    names: groups.flatMap(({ name, images }) => (name && images.includes(old) ? name : [])),
    platform: old.platform,
    id: config.digest,
    manifestDigest: manifest.digest,
    content: (checked.noise?.original ?? checked).digests.content,
    layers: layers.length,
    baseLayers,
    ...(stripped && { stripped: { ...stripped, content: checked.digests.content } }),
  };
}

/** Rewrites an image so that equal builds become the same file (docs/normalize.md). The output appears whole and checked, or not at all. */
export async function normalize(input: string, options: NormalizeOptions): Promise<NormalizeResult> {
  const { output, keepBase, platform, epoch = 0, jobs, limits, signal, onProgress, registry } = options;
  const work = { jobs, limits, signal, onProgress, registry };
  const ignoreNoise = options.stripNoise;
  checkSettings(options);
  const tag = options.tag === undefined ? undefined : parseTag(options.tag);
  await checkOutput(output, keepBase === undefined ? [input] : [input, keepBase]);

  return replaceFile(output, async (temporary) => {
    // Absolute, so that no folder's name passes for a transport.
    const path = resolve(temporary);
    const reading = await readTwice(input, `${path}.input`, work, (name) =>
      readSoundImages(name, { ...work, platform, ignoreNoise }),
    );
    const threadsOf = reading.scanner;
    const scanner = new Scanner(output, { jobs, signal, threadsOf });
    let base: Reading<Image> | undefined;
    try {
      const groups = groupImages(reading.images, tag, reading.label);
      const readBase = (name: string): Promise<Reading<Image>> =>
        readSoundLayers(name, { ...work, platform: onlyPlatform(reading) });
      if (keepBase !== undefined) base = await readTwice(keepBase, `${path}.base`, work, readBase);
      const { written, size } = await writeArchive(path, groups, [reading, base], scanner, options);
      const hashing = scanner.digestOf({ path, start: 0, size });
      const checking = checkContent(path, written, {
        ...work,
        ignoreNoise,
        threadsOf,
        onProgress: onProgress && ((progress) => onProgress({ ...progress, label: `checking ${output}` })),
      });
      const [checked, digest] = await allFinished([checking, hashing, syncFile(path)]);
      const images = [...written].map(([old, image]) => describeImage(old, image, checked.get(old)!, groups));
      const dropped = reading.artifacts.map(({ kind, digest }) => ({ kind, digest }));
      return { output, digest, size, epoch, images, dropped, warnings: warningsOf(reading, checked) };
    } finally {
      await Promise.all([scanner.close(), reading.close(), base?.close()]);
    }
  });
}
