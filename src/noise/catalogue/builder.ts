// What the builder itself writes. These causes matter only at the levels `layers` and `exact`.
import { fixText } from '../fix-text.js';
import { manual, type Remedy } from '../remedy.js';
import type { Entries } from '../types.js';

const SAME_BUILDER = manual('Build both with the same builder, in the same version and with the same flags.');
const TIME_SETTINGS = {
  buildkit:
    'docker buildx build --build-arg SOURCE_DATE_EPOCH=0 --output type=oci,dest=image.tar,rewrite-timestamp=true .\n' +
    "That needs Docker's containerd image store. With the classic store, run `dsc normalize` on the saved image.",
  buildah: 'buildah build --timestamp 0 .',
};

export type Builder = keyof typeof TIME_SETTINGS;

function timesRemedy(builder?: Builder): Remedy {
  return manual(builder ? TIME_SETTINGS[builder] : Object.values(TIME_SETTINGS).join('\n'));
}

/** The builder's setting that fixes the times in layers and config. */
export const timesFix = (builder?: Builder): string => fixText(timesRemedy(builder));

export const BUILDER = {
  'file-times': { certainty: 'proved', title: 'File times', remedy: timesRemedy() },
  'entry-order': { certainty: 'proved', title: 'Order of entries in a layer', remedy: SAME_BUILDER },
  'idle-entries': {
    certainty: 'proved',
    title: 'Entries and layers that the content level does not count',
    remedy: SAME_BUILDER,
  },
  'tar-format': { certainty: 'proved', title: 'Tar header format', remedy: SAME_BUILDER },
  'build-time': { certainty: 'proved', title: 'Build times in the config', remedy: timesRemedy() },
  'builder-fields': {
    certainty: 'proved',
    title: 'Builder, host and history fields in the config',
    remedy: SAME_BUILDER,
  },
  'config-form': {
    certainty: 'proved',
    title: 'The same config, written differently',
    remedy: manual('Copy images without converting them: skopeo copy --preserve-digests'),
  },
} satisfies Entries;
