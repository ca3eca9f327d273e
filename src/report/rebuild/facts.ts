// What a rebuild reports beyond the comparison: the flags that it added or suggests, and files with today's date.
import { shellWord, shorten } from '../../base/words.js';
import type { DatedFile, Rebuild, ReleaseFlags } from '../../jobs/rebuild/types.js';
import { bounded, code, fact, fixFacts, pasted, type Fact } from '../facts.js';

const MOST_FILES = 10;
const MOST_FIXES = 2;

const commandWords = (words: string[]): string => words.map(shellWord).join(' ');

function releaseFacts({ provenance, taken, notTaken, suggested }: ReleaseFlags): Fact[] {
  const hint =
    provenance === 'min'
      ? 'It has no build arguments or labels: those need --provenance mode=max'
      : undefined;
  return [
    provenance === 'none'
      ? fact('provenance', 'none was used, so the build had only the flags that you gave')
      : fact('provenance', 'gave ', taken.length > 0 ? pasted(commandWords(taken)) : 'no flags'),
    ...(hint ? [fact('', hint)] : []),
    ...(notTaken.length > 0
      ? [
          fact(
            'not taken',
            'give these yourself if the build needs them: ',
            code(shorten(notTaken.join(', '), 1000)),
          ),
        ]
      : []),
    ...(suggested.length > 0
      ? [fact('try', "the release's config and history suggest adding ", pasted(commandWords(suggested)))]
      : []),
  ];
}

function datedFacts(files: DatedFile[]): Fact[] {
  const rows = files.map(({ path, date, line, layer }) =>
    fact('', code(`/${shorten(path, 200)}`), ` has ${date} (${line ? `line ${line}` : `layer ${layer}`})`),
  );
  return [
    {
      ...fact('warning', "these files contain today's date, so a build on another day will differ"),
      tone: 'warn',
    },
    ...bounded(rows, MOST_FILES),
    ...fixFacts([...new Set(files.map(({ fix }) => fix))].slice(0, MOST_FIXES)),
  ];
}

function fixedTimeFact(epoch: string): Fact {
  const flags = [
    `--build-arg=SOURCE_DATE_EPOCH=${epoch}`,
    '--output=type=oci,dest=image.tar,rewrite-timestamp=true',
  ];
  return fact('file times', 'were fixed. Your own builds need the same flags: ', pasted(commandWords(flags)));
}

export function rebuildSections({ release, fixedTime, datedFiles }: Rebuild): { facts: Fact[] }[] {
  return [
    {
      facts: [
        ...(release ? releaseFacts(release) : []),
        ...(fixedTime === undefined ? [] : [fixedTimeFact(fixedTime)]),
      ],
    },
    { facts: datedFiles.length > 0 ? datedFacts(datedFiles) : [] },
  ];
}
