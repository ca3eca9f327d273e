// Causes that any generated text file or program can have.
import { EPOCH_FIX } from '../remedy.js';
import type { Entries } from '../types.js';

export const CONTENTS = {
  'line-order': {
    certainty: 'proved',
    title: 'Lines in another order',
    fix: '# Sort what the file is made from or, where its order means nothing:\nRUN ... && LC_ALL=C sort -o FILE FILE',
  },
  'line-ends': {
    certainty: 'proved',
    title: 'Line ends',
    fix: "# Put `* text=auto eol=lf` in .gitattributes, or:\nRUN ... && sed -i 's/\\r$//' FILE",
  },
  'text-dates': {
    certainty: 'proved',
    title: 'Dates in text',
    fix: `# Leave the date out, or write it with: date -u -d "@$SOURCE_DATE_EPOCH"\n${EPOCH_FIX}`,
  },
  compression: {
    certainty: 'proved',
    title: 'The same content, compressed differently',
    fix: '# Pin the version of the compressor, and give it the same level.',
  },
  'build-id': {
    certainty: 'proved',
    title: 'ELF build ID',
    fix: '# Compile with -ffile-prefix-map=$PWD=. and link with --build-id=sha1, or:\nRUN ... && objcopy -R .note.gnu.build-id FILE',
  },
} satisfies Entries;
