// Where runtimes read an image differently, equal digests do not prove equal containers. The fingerprint
// records those places, so that two images can be required to have the same ones (SPEC.md, "The fingerprint").
import { addNode, attributesOf, IMPLICIT_DIRECTORY, sameAttributes } from '../tree/attributes.js';
import type { Attributes } from '../tree/node.js';
import { entriesPart } from './entries-part.js';
import { placeAt } from './odd-entries.js';
import { overlayPart } from './overlay-part.js';
import { fingerprintOf, partHash, type Fingerprint, type Part } from './parts.js';
import type { Survey } from './survey.js';
import type { LayersView } from './view.js';

/** Red Hat's base images, and podman by default, give `/` the mode 0555. */
const usualRoot = (root: Attributes): Attributes => (root.mode === 0o555 ? { ...root, mode: 0o755 } : root);

/** The entries for `/` that change its fields. podman and umoci apply them, and Docker and containerd do not. */
export function rootChanges({ rootEntries }: Survey): { layer: number; node: Attributes }[] {
  let current = IMPLICIT_DIRECTORY;
  return rootEntries.flatMap(({ layer, entry }) => {
    const node = usualRoot(attributesOf(entry));
    return sameAttributes(current, node) ? [] : [{ layer, node: (current = node) }];
  });
}

function rootPart(survey: Survey): Part | undefined {
  const changes = rootChanges(survey);
  if (changes.length === 0) return undefined;
  const hash = partHash('root');
  for (const { node } of changes) addNode(hash, node);
  const places = changes.map(({ layer, node: { mode, uid, gid, xattrs } }) => {
    const fields = `mode ${mode.toString(8).padStart(4, '0')}${xattrs.length > 0 ? ', xattrs' : ''} and owner ${uid}:${gid}`;
    return placeAt(layer, '', `has ${fields}; podman and umoci apply that, while Docker does not`);
  });
  return { hash: hash.hex(), places };
}

/** `fingerprint` with its parts about files computed for this view of the layers. */
export function withFileParts(fingerprint: Fingerprint, survey: Survey, view: LayersView): Fingerprint {
  const parts = {
    ...fingerprint,
    ...fingerprintOf(survey.irregularities),
    overlay: overlayPart(survey, view),
    entries: entriesPart(survey, view),
    root: rootPart(survey),
  };
  return Object.fromEntries(Object.entries(parts).filter(([, part]) => part));
}
