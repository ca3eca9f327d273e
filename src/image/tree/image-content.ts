// This folder applies an image's layers to one file tree, and computes the digests from that tree and the config.
import { setImmediate } from 'node:timers/promises';
import { DscError } from '../../base/errors.js';
import type { Limits } from '../../base/limits.js';
import { withFileParts } from '../fingerprint/index.js';
import { Survey } from '../fingerprint/survey.js';
import type { PendingImage } from '../manifest/check-images.js';
import type { Findings } from '../manifest/findings.js';
import type { LayerEntry } from '../../formats/tar/entry.js';
import { hashConfig, normalConfig } from './config.js';
import { layerDigests, treeDigests } from './digests.js';
import type { Exclusions } from './levels.js';
import type { ImageContent } from '../result.js';
import { TreeBuilder, type BuiltTree } from './tree-builder.js';

type Stacked =
  | (BuiltTree & { entries: LayerEntry[][]; survey: Survey })
  | { failure: DscError; layer: number }
  | undefined;

async function stack(pending: PendingImage, exclude: string[], limits: Limits): Promise<Stacked> {
  const builder = new TreeBuilder(exclude, limits);
  const survey = new Survey(limits);
  const entries: LayerEntry[][] = [];
  for (const layer of pending.files) {
    const files = await layer;
    if (!files || files.failure) return undefined;
    try {
      // In each pause, the threads that have finished get their next task.
      await setImmediate();
      builder.add(files.entries);
      await setImmediate();
      survey.add(files.entries, files.extras!);
    } catch (error) {
      if (error instanceof DscError) return { failure: error, layer: entries.length + 1 };
      throw error;
    }
    entries.push(files.entries);
  }
  await setImmediate();
  return { ...builder.finish(), entries, survey: survey.finish() };
}

/** Builds the tree while the layers are still being hashed, and keeps it only if they are undamaged. */
export async function imageContent(
  pending: PendingImage,
  exclusions: Required<Exclusions>,
  limits: Limits,
  findings: Findings,
): Promise<ImageContent | undefined> {
  const tree = await stack(pending, exclusions.exclude, limits);
  const image = await pending.finish();
  if (!image || !tree) return undefined;
  if ('failure' in tree) {
    const blob = image.layers[tree.layer - 1]!.digest;
    const failure = tree.failure.at(`layer ${tree.layer} (${blob})`);
    if (failure.code !== 'damaged') throw failure;
    return void findings.fault({ kind: 'malformed', message: failure.message, blob, layer: tree.layer });
  }
  const normal = normalConfig(image.config, exclusions.excludeLabel);
  const configHash = hashConfig(normal);
  const stepHashes = tree.steps.map(({ hash }) => hash);
  return {
    ...image,
    layers: image.layers.map((layer, at) => ({
      ...layer,
      entries: tree.entries[at]!,
      changes: tree.changes[at]!,
    })),
    normalConfig: normal,
    configHash,
    steps: tree.steps,
    root: tree.root,
    digests: {
      ...layerDigests(image, configHash, exclusions),
      ...treeDigests(configHash, tree.rootHash, stepHashes, exclusions),
    },
    survey: tree.survey,
    fingerprint: withFileParts(image.fingerprint, tree.survey, {
      layers: tree.entries,
      root: tree.root,
      exclude: exclusions.exclude,
    }),
    warnings: tree.warnings,
  };
}
