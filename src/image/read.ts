// This folder reads images: from an IMAGE argument, through store/, manifest/, layer/ and tree/, to checked digests.
import { DscError, type ErrorCode } from '../base/errors.js';
import { count } from '../base/words.js';
import type { PendingImage } from './manifest/check-images.js';
import type { Findings } from './manifest/findings.js';
import type { Image } from './manifest/image.js';
import { startInput } from './manifest/input.js';
import { SharedScans } from './manifest/layer-scans.js';
import { parsePlatform } from './manifest/platform.js';
import { keepRule, type KeepRule } from './layer/keep.js';
import { Scanner, type ScanOptions } from './layer/scanner.js';
import { isPipe, openStore, type StoreOptions } from './store/open.js';
import { parseReference } from './store/reference.js';
import type { Store } from './store/store.js';
import { normalExclusions } from './tree/exclusions.js';
import { imageContent } from './tree/image-content.js';
import type { Exclusions, NoiseOptions } from './tree/levels.js';
import type { ImageContent, LayerContent, Reading } from './result.js';
import { reopenBlob, rereadFiles } from './second-pass.js';

export interface ReadOptions extends StoreOptions, Exclusions {
  /** Only the images for this platform, such as `linux/arm64`. */
  platform?: string;
  /** From a pipe, keep up to this many bytes of files for `readFiles`. */
  keep?: { budget: number };
}

export interface CollectingOptions extends ReadOptions, NoiseOptions, ScanOptions {}

interface Job<Kind extends Image> {
  depth: 'layer' | 'files';
  complete: (pending: PendingImage, findings: Findings) => Promise<Kind | undefined>;
  scanner: Scanner;
  shared: SharedScans;
  keep?: KeepRule;
}

// Errors of the other kinds name their file or registry themselves.
const ABOUT_THE_CONTENT: ErrorCode[] = ['not-an-image', 'unsupported', 'limit', 'damaged', 'internal'];

const labelOf = (input: string): string => (input === '-' ? 'standard input' : input);

async function readInput<Kind extends Image>(
  input: string,
  options: ReadOptions,
  job: Job<Kind>,
): Promise<Reading<Kind>> {
  const label = labelOf(input);
  const reference = parseReference(input);
  const { scanner, depth, keep } = job;
  const selection = {
    label: reference.transport === 'path' ? labelOf(reference.path) : label,
    name: reference.transport === 'path' ? reference.name : undefined,
    platform: options.platform && parsePlatform(options.platform),
  };
  let store: Store | undefined;
  try {
    store = await openStore(reference, scanner, { depth, keep }, options);
    const {
      format,
      blobs,
      artifacts,
      images: pending,
    } = await startInput(store, scanner, selection, { depth }, job.shared);
    const images: Kind[] = [];
    for (const one of pending) {
      const image = await job.complete(one, blobs.findings);
      if (image) images.push(image);
    }
    store.assertUnchanged?.();
    const files = await Promise.all(pending.flatMap((one) => one.files.flatMap((layer) => layer ?? [])));
    const kept = files.flatMap((layer) => layer.kept ?? []);
    const layers = images
      .flatMap((image) => image.layers)
      .filter((layer): layer is LayerContent => 'entries' in layer);
    return {
      label,
      format: reference.transport === 'docker' ? 'registry' : format,
      images,
      artifacts,
      documents: blobs.parsed,
      faults: blobs.findings.faults,
      notes: blobs.findings.notes,
      checked: blobs.checked,
      rereadable: store.rereadable,
      readFiles: (hashes) => rereadFiles(blobs, layers, kept, hashes, label),
      openBlob: (blob) => reopenBlob(blobs, blob, label),
      scanner,
      rangeOf: ({ digest }) => blobs.members.get(digest)!.range,
      assertUnchanged: () => blobs.store.assertUnchanged?.(),
      close: closing(scanner, store),
    };
  } catch (error) {
    await closing(scanner, store)();
    throw error instanceof DscError && ABOUT_THE_CONTENT.includes(error.code) ? error.at(label) : error;
  }
}

/** The threads end first, since they may be reading the store's file. */
function closing(scanner: Scanner, store: Store | undefined): () => Promise<void> {
  let closed: Promise<void> | undefined;
  return () => (closed ??= scanner.close().then(() => store?.close()));
}

function contentJob(
  label: string,
  options: ReadOptions & NoiseOptions,
  exclusionsFor?: (names: string[]) => Exclusions,
): Job<ImageContent> {
  const exclusions = normalExclusions(options);
  const scanner = new Scanner(label, options, { stamps: options.ignoreNoise });
  return {
    depth: 'files',
    async complete(pending, findings) {
      const own = exclusionsFor ? normalExclusions(exclusionsFor(pending.names)) : exclusions;
      const image = await imageContent(pending, own, scanner.limits, findings);
      return image && options.ignoreNoise
        ? (await import('./noise-free/index.js')).withoutNoise(image, own, scanner.limits)
        : image;
    },
    scanner,
    shared: new SharedScans(),
    keep: options.keep && keepRule(options.keep.budget),
  };
}

/**
 * Checks an input and computes all five digests. Damage comes back as `faults`. `exclusionsFor` is for a
 * caller whose exclusions depend on which image the input contains.
 */
export async function readImages(
  input: string,
  options: CollectingOptions = {},
  exclusionsFor?: (names: string[]) => Exclusions,
): Promise<Reading> {
  return readInput(input, options, contentJob(labelOf(input), options, exclusionsFor));
}

async function sound<Kind extends Image>(reading: Reading<Kind>): Promise<Reading<Kind>> {
  const [first, ...more] = reading.faults;
  if (!first) return reading;
  await reading.close();
  const others = more.length > 0 ? ` (and ${count(more.length, 'more fault')})` : '';
  throw new DscError(
    'damaged',
    `${reading.label} is damaged: ${first.message}${others}`,
    'Save or fetch the image again. `dsc verify` lists every fault.',
  );
}

/** As `readImages`, but damage is an error. */
export async function readSoundImages(input: string, options: CollectingOptions = {}): Promise<Reading> {
  return sound(await readImages(input, options));
}

/** Checks every digest, but does not look at the files in the layers. */
export async function readSoundLayers(input: string, options: ReadOptions = {}): Promise<Reading<Image>> {
  const scanner = new Scanner(labelOf(input), options);
  return sound(
    await readInput(input, options, {
      depth: 'layer',
      complete: (pending) => pending.finish(),
      scanner,
      shared: new SharedScans(),
    }),
  );
}

function contentHashesOf({ images }: Reading): string[] {
  return images.flatMap(({ layers }) =>
    layers.flatMap(({ entries }) => entries.flatMap(({ contentHash }) => contentHash || [])),
  );
}

/** A pipe keeps only the files that the other side lacks, so it reads the rest from that side. */
function borrowing(reading: Reading, other: Reading): Reading {
  const readFiles = async (hashes: Iterable<string>): Promise<Map<string, Buffer>> => {
    const wanted = [...hashes];
    const own = await reading.readFiles(wanted);
    return new Map([...own, ...(await other.readFiles(wanted.filter((hash) => !own.has(hash))))]);
  };
  return reading.rereadable ? reading : { ...reading, readFiles };
}

/** Two inputs on one set of threads. A layer that both have is parsed once, and hashed on each side unless one download serves both. Close both together. */
export async function readSoundPair(
  a: string,
  b: string,
  options: ReadOptions & NoiseOptions = {},
): Promise<[Reading, Reading]> {
  const [referenceA, referenceB] = [parseReference(a), parseReference(b)];
  const [pipeA, pipeB] = [isPipe(referenceA), isPipe(referenceB)];
  if (pipeA && 'path' in referenceA && 'path' in referenceB && referenceA.path === referenceB.path) {
    throw new DscError(
      'usage',
      `${labelOf(a)} is given twice, and a pipe can be read only once`,
      'Save one of the images to a file.',
    );
  }
  const job = contentJob(`${labelOf(a)} and ${labelOf(b)}`, options);
  const budget = options.keep?.budget ?? job.scanner.limits['content-budget'];
  const read = async (input: string, keep?: KeepRule): Promise<Reading> =>
    sound(await readInput(input, options, { ...job, keep }));

  // A pipe goes last, so that it can tell which of its files are worth keeping.
  const swapped = pipeA && !pipeB;
  const first = read(swapped ? b : a, keepRule(budget));
  const second =
    pipeA || pipeB
      ? first.then((known) => read(swapped ? a : b, keepRule(budget, contentHashesOf(known))))
      : read(b);
  const outcomes = await Promise.allSettled(swapped ? [second, first] : [first, second]);
  const [one, two] = outcomes.flatMap((outcome) => (outcome.status === 'fulfilled' ? outcome.value : []));
  if (one && two) return [borrowing(one, two), borrowing(two, one)];
  await one?.close();
  // One side's failure interrupts the other. Report the failure, not the interruption.
  const errors = outcomes.flatMap((outcome) =>
    outcome.status === 'rejected' ? [outcome.reason as DscError] : [],
  );
  throw errors.find(({ code }) => code !== 'interrupted') ?? errors[0]!;
}
