import { algorithmsFor, type Blobs } from './blobs.js';
import type { Descriptor } from './descriptor.js';
import type { Artifact, CheckedBlob } from './image.js';
import type { ArtifactListing } from './listing.js';
import { tidyNames } from './names.js';

/** An absent blob of an artifact is a note: it changes no image, and containerd often does not fetch them. */
export async function checkArtifacts(blobs: Blobs, listings: ArtifactListing[]): Promise<Artifact[]> {
  const artifacts = new Map<string, Artifact>();
  for (const { config, blobs: refs, kind, digest, artifactType, names: own, subject } of listings) {
    const seen = artifacts.get(digest);
    const names = tidyNames([...(seen?.names ?? []), ...own]);
    const role = { what: `a blob of the ${kind} ${digest.slice(0, 19)}` };
    const check = async (ref: Descriptor): Promise<CheckedBlob[]> => {
      const member = await blobs.find(ref);
      if (!member) {
        blobs.findings.note(`not checked: ${role.what} is named but absent (${ref.digest})`);
        return [];
      }
      const [scan] = blobs.scanAll([[member, { depth: 'blob', algorithms: algorithmsFor(ref.digest) }]]);
      const { blob, sound } = await blobs.check(ref, member, await scan!.facts, role);
      return sound ? [blob] : [];
    };
    if (config) await check(config);
    const checked: CheckedBlob[] = [];
    for (const ref of refs) checked.push(...(await check(ref)));
    artifacts.set(digest, { kind, digest, artifactType, names, subject, blobs: checked });
  }
  return [...artifacts.values()];
}
