// Manifests and configs with their digests made right again, so that the edits reach the code behind the checks.
import { readFileSync, rmSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { audit, verify } from '../../../dist/lib/index.js';
import { testdata, writeFiles } from '../../support/dsc.js';
import { Layout, MEDIA } from '../../support/images.js';
import { file, rawTar } from '../../support/raw-tar.js';

const ODD_VALUES = [null, 0, -1, '', 'x', true, [], {}, [null], [{}], { constructor: 1 }];

const saved = JSON.parse(readFileSync(testdata('forms/save-unpacked/manifest.json')))[0];
const realConfig = JSON.parse(readFileSync(testdata(`forms/save-unpacked/${saved.Config}`)));

export const seeds = () => [Buffer.from('seed'), Buffer.from('another, longer seed')];

function placesIn(value) {
  return typeof value === 'object' && value !== null
    ? Object.keys(value).flatMap((key) => [[value, key], ...placesIn(value[key])])
    : [];
}

/** The input's bytes choose which values of which document are replaced by odd ones. */
export async function check(bytes) {
  const choices = [...bytes];
  const spoil = (document) => {
    const places = placesIn(document);
    const [chance = 1, place = 0, value = 0] = choices.splice(0, 3);
    const [holder, key] = places[place % places.length];
    if (chance % 2 === 0) holder[key] = structuredClone(ODD_VALUES[value % ODD_VALUES.length]);
    return document;
  };
  const layout = new Layout();
  const layer = layout.blob(MEDIA.layer, rawTar(file('a')));
  const config = layout.blob(
    MEDIA.config,
    spoil({
      ...structuredClone(realConfig),
      history: realConfig.history.slice(0, 1).map((step) => ({ ...step })),
      rootfs: { type: 'layers', diff_ids: [layer.digest] },
    }),
  );
  const list = [
    {
      Config: Layout.pathOf(config),
      RepoTags: ['a:1'],
      Layers: [Layout.pathOf(layer)],
      LayerSources: { [layer.digest]: { ...layer } },
    },
  ];
  const manifest = layout.blob(
    MEDIA.manifest,
    spoil({ schemaVersion: 2, config, layers: [layer], annotations: { a: 'b' } }),
  );
  const inner = layout.blob(
    MEDIA.index,
    spoil({ manifests: [{ ...manifest, platform: { os: 'linux', architecture: 'amd64' } }] }),
  );
  const files = {
    ...layout.files,
    'index.json': JSON.stringify(spoil({ manifests: [inner] })),
    'manifest.json': JSON.stringify(spoil(list)),
  };
  const folder = writeFiles(mkdtempSync(join(tmpdir(), 'dsc-fuzz-')), files);
  try {
    await verify(folder, { lock: false });
    await audit({ image: folder });
  } finally {
    rmSync(folder, { recursive: true });
  }
}
