// Causes that any generated text file or program can have.
import { addFlag, automatic, manual, runAfter, SET_EPOCH, setArg } from '../remedy.js';
import type { Entries } from '../types.js';

const DATES_FROM_EPOCH = automatic([SET_EPOCH, { kind: 'date' }], {
  note: 'In the stage that makes the file:',
});

/** For compilers that another tool calls, such as pip or make. */
export const NO_DEBUG_DATA = automatic([setArg('LDFLAGS', '-Wl,--strip-debug')], {
  note: 'In the stage that compiles, link without the debug data that names the folder:',
});

export const CONTENTS = {
  'line-order': {
    certainty: 'proved',
    title: 'Lines in another order',
    remedy: manual('Sort the input that the file is made from. Or, if the order does not matter:', [
      runAfter('LC_ALL=C sort -o FILE FILE'),
    ]),
  },
  'line-ends': {
    certainty: 'proved',
    title: 'Line ends',
    remedy: manual('Put `* text=auto eol=lf` in .gitattributes, or:', [runAfter("sed -i 's/\\r$//' FILE")]),
  },
  'text-dates': { certainty: 'proved', title: 'Dates in text', remedy: DATES_FROM_EPOCH },
  'binary-dates': {
    certainty: 'proved',
    title: 'Dates in a program or another binary file',
    remedy: DATES_FROM_EPOCH,
  },
  'temp-path': {
    title: 'The name of a temporary folder',
    remedy: manual('Build in a folder with a fixed name, in place of one from mktemp.'),
  },
  'debug-path': {
    title: 'The name of a temporary folder in debug data',
    remedy: automatic([addFlag('gcc', '-ffile-prefix-map="$PWD"=.')], { fallback: NO_DEBUG_DATA }),
  },
  compression: {
    certainty: 'proved',
    title: 'The same content, compressed differently',
    remedy: manual('Pin the version of the compressor, and give it the same level.'),
  },
  'build-id': {
    certainty: 'proved',
    title: 'ELF build ID',
    remedy: automatic([runAfter('objcopy -R .note.gnu.build-id FILE')], {
      note: 'Compile with -ffile-prefix-map="$PWD"=. and link with --build-id=sha1, or remove the ID:',
    }),
  },
} satisfies Entries;
