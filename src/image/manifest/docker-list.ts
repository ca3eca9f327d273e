// manifest.json of `docker save` and of the tools that imitate it: a list of images, with their files by path.
import { posix } from 'node:path';
import { arrayOr, objectOr, stringOr, type Json } from '../../base/json.js';
import { shorten } from '../../base/words.js';
import { escapesRoot } from '../../formats/tar/path.js';
import type { BlobRef } from './descriptor.js';
import { goStrings, goStruct, malformed } from './go-fields.js';
import type { Listing } from './listing.js';

export interface DockerListing extends Listing {
  /** The sizes that `LayerSources` states, by digest. */
  statedSizes: Map<string, Json | undefined>;
  /** The digest that `LayerSources` gives each diff ID. */
  sourceDigests: Map<string, string | undefined>;
  /** The digests whose stated size is wrong because of a known bug in Docker 25. */
  knownWrongSizes: Set<string>;
}

const NAMED_BY_DIGEST = /(?:^|\/)(?:sha(?:256|512)[:_-])?([0-9a-f]{64}|[0-9a-f]{128})((?:\.\w+){0,2})$/;

function refAt(root: string, path: string): BlobRef {
  if (!path || escapesRoot(path))
    throw malformed(`the path "${shorten(path, 200)}" does not stay inside the archive`);
  // `<id>/layer.tar` does not match: that ID is not a digest of anything in the archive.
  const [, hex, ending] = NAMED_BY_DIGEST.exec(path) ?? [];
  return {
    paths: [posix.join(root, posix.join('/', path).slice(1))],
    digest: hex && `${hex.length === 64 ? 'sha256' : 'sha512'}:${hex}`,
    digestMayBeDiffId: Boolean(ending) && ending !== '.json',
  };
}

export function parseDockerList(value: Json, root: string, sound: boolean): DockerListing[] {
  return arrayOr(value).map((item, position) => {
    const { Config, RepoTags, Layers, LayerSources } = goStruct(
      item,
      ['Config', 'RepoTags', 'Layers', 'LayerSources'],
      'an entry',
    );
    if (typeof Config !== 'string') throw malformed('an entry names no config');
    const sources = Object.values(objectOr(LayerSources)).map(objectOr);
    return {
      names: goStrings(RepoTags, 'RepoTags'),
      config: refAt(root, Config),
      layers: goStrings(Layers, 'Layers').map((path) => refAt(root, path)),
      sound,
      manifestDigests: [],
      position,
      irregularities: [],
      knownWrongSizes: new Set<string>(),
      sourceDigests: new Map(
        Object.entries(objectOr(LayerSources)).map(([diffId, source]) => [
          diffId,
          stringOr(objectOr(source).digest),
        ]),
      ),
      statedSizes: new Map(sources.map(({ digest, size }) => [stringOr(digest) ?? '', size])),
    };
  });
}
