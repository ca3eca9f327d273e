import { objectOr, type JsonObject } from '../../base/json.js';
import { enforceLimit } from '../../base/limits.js';
import { sha256 } from '../../base/hash.js';
import type { Irregularity } from '../fingerprint/parts.js';
import { describe, nameOf, type Blobs } from './blobs.js';
import { respell } from './config-fields.js';
import { configIrregularities } from './config-irregularities.js';
import { parseDigest } from './descriptor.js';
import { goList, malformed } from './go-fields.js';
import type { Listing } from './listing.js';
import { filedPlatform, platformOf } from './platform.js';

export interface Config {
  id: string;
  bytes: Buffer;
  fields: JsonObject;
  diffIds: string[];
  platform: string;
  irregularities: Irregularity[];
}

/** A listing with its config read. Without one, that is a fault already, and its layers are still checked as blobs. */
export type Described<Kind extends Listing = Listing> = Kind & { parsed?: Config };

const ROLE = { what: 'the config' };

async function readConfig<Kind extends Listing>(
  blobs: Blobs,
  listing: Kind,
): Promise<Described<Kind> | undefined> {
  const { findings, scanner } = blobs;
  enforceLimit(scanner.limits, 'layers', listing.layers.length);
  const member = await blobs.find(listing.config);
  if (!member) return undefined;
  const document = await blobs.document(listing.config, member, ROLE);
  if (document?.value === undefined) return { ...listing, sound: false };
  if (!listing.config.digest)
    findings.note(`not checked: nothing states a digest for the config, ${nameOf(listing.config)}`);
  const parsed = findings.parsing(describe(listing.config, ROLE), nameOf(listing.config), (): Config => {
    const fields = respell(document.value);
    if (!fields.rootfs) throw malformed('it has no rootfs, so it is not an image config');
    const diffIds = goList(objectOr(fields.rootfs).diff_ids, 'diff_ids').map(parseDigest);
    const own = platformOf(fields);
    const platform = filedPlatform(own, listing.filedUnder);
    if (!platform.startsWith(own))
      findings.note(`the index lists an image as ${platform}, but its config says ${own}`);
    return {
      id: `sha256:${sha256(document.bytes)}`,
      bytes: document.bytes,
      fields,
      diffIds,
      platform,
      irregularities: configIrregularities(fields, diffIds.length),
    };
  });
  return { ...listing, parsed, sound: listing.sound && document.sound && parsed !== undefined };
}

/**
 * Reads every config. containerd keeps the manifests of platforms that it never pulled: one that has neither
 * its config nor a layer of its own is an absent platform, not damage.
 */
export async function readConfigs<Kind extends Listing>(
  blobs: Blobs,
  listings: Kind[],
): Promise<Described<Kind>[]> {
  const described: Described<Kind>[] = [];
  const lacking: Kind[] = [];
  for (const listing of listings) {
    const one = await readConfig(blobs, listing);
    if (one) described.push(one);
    else lacking.push(listing);
  }
  const shared = new Set(described.flatMap(({ layers }) => layers.map(nameOf)));
  for (const listing of lacking) {
    const own = await Promise.all(
      listing.layers.filter((ref) => !shared.has(nameOf(ref))).map((ref) => blobs.find(ref)),
    );
    if (listing.filedUnder && listing.manifestDigests.length > 1 && !own.some(Boolean)) {
      blobs.findings.absentPlatforms.add(listing.filedUnder);
      blobs.findings.absentBlobs.add(nameOf(listing.config));
    } else {
      blobs.missing(listing.config, ROLE);
      described.push({ ...listing, sound: false });
    }
  }
  return described;
}
