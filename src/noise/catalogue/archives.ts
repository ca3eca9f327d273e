// Causes in zip, tar, ar and gzip files.
import type { Entries } from '../types.js';

const TAR_FIX = 'ARG TAR_OPTIONS="--sort=name --mtime=@0"';
const ZIP_FIX =
  '# In the folder that is packed, in place of the zip command:\n' +
  'RUN ... && find . -exec touch -ht 200001010000 {} + && find . | LC_ALL=C sort | zip -qX -@ FILE';
const AR_FIX = 'RUN ... ar rcsD FILE $(LC_ALL=C ls *.o)';

export const ARCHIVES = {
  'zip-times': {
    certainty: 'proved',
    title: 'Times in a zip, jar or wheel',
    fix: ZIP_FIX,
  },
  'zip-order': {
    certainty: 'proved',
    title: 'Order in a zip, jar or wheel',
    fix: ZIP_FIX,
  },
  'tar-times': {
    certainty: 'proved',
    title: 'Times in a tar archive',
    fix: TAR_FIX,
  },
  'tar-order': {
    certainty: 'proved',
    title: 'Order in a tar archive',
    fix: TAR_FIX,
  },
  'ar-times': {
    certainty: 'proved',
    title: 'Times in an ar archive',
    fix: AR_FIX,
  },
  'ar-order': {
    certainty: 'proved',
    title: 'Order in an ar archive',
    fix: AR_FIX,
  },
  'gzip-header': {
    certainty: 'proved',
    title: 'Time or name in a gzip header',
    fix: 'RUN ... gzip -n ...',
  },
} satisfies Entries;
