// What the builder itself writes. These matter only at the levels `layers` and `exact`.
import type { Entries } from '../types.js';

const SAME_BUILDER = '# Build both with the same builder, in the same version and with the same flags.';
const TIMES_FIX = {
  buildkit:
    '# docker buildx build --build-arg SOURCE_DATE_EPOCH=0 --output type=oci,dest=image.tar,rewrite-timestamp=true .',
  buildah: '# buildah build --timestamp 0 .',
};

export type Builder = keyof typeof TIMES_FIX;

/** The builder's setting that fixes the times in layers and config. */
export function timesFix(builder?: Builder): string {
  return builder ? TIMES_FIX[builder] : Object.values(TIMES_FIX).join('\n');
}

export const BUILDER = {
  'file-times': {
    certainty: 'proved',
    title: 'File times',
    fix: timesFix(),
  },
  'entry-order': {
    certainty: 'proved',
    title: 'Order of entries in a layer',
    fix: SAME_BUILDER,
  },
  'idle-entries': {
    certainty: 'proved',
    title: 'Entries and layers that the content level does not count',
    fix: SAME_BUILDER,
  },
  'tar-format': {
    certainty: 'proved',
    title: 'Tar header format',
    fix: SAME_BUILDER,
  },
  'build-time': {
    certainty: 'proved',
    title: 'Build times in the config',
    fix: timesFix(),
  },
  'builder-fields': {
    certainty: 'proved',
    title: 'Builder, host and history fields in the config',
    fix: SAME_BUILDER,
  },
  'config-form': {
    certainty: 'proved',
    title: 'The same config, written differently',
    fix: '# Copy images unconverted: skopeo copy --preserve-digests',
  },
} satisfies Entries;
