// What one COPY or ADD writes, whichever stage it is in.
import { flagValues } from '../../../../source/dockerfile/instruction.js';
import type { HistoryEntry } from '../../../../source/layers/index.js';
import type { Build } from '../build.js';
import type { OwnStep } from '../chain.js';
import { destinationText } from './destination.js';
import type { Expectation, Expected } from './expected.js';
import { recordedCopy } from '../history/history-text.js';
import { applyChmod, isOctal, PERMISSION_BITS, type Mode } from './mode.js';

export interface Transfer extends Expectation {
  own: OwnStep;
  /** Why it may have taken other files. */
  sourceDoubt?: string;
  /** Why it may have put them elsewhere. */
  destinationDoubt?: string;
  /** Whether it has several sources, and the files that dsc cannot list may have replaced the others. */
  mixesUnlisted: boolean;
}

function withChmod(
  build: Build,
  own: OwnStep,
  items: Expected[],
  recorded: HistoryEntry | undefined,
): Expected[] {
  const chmod = own.step.flags.get('chmod');
  if (!chmod) return items;
  const isKnown = !build.doubtOf([chmod]);
  const recordedFlag = recorded && recordedCopy(recorded)?.chmod;
  const hadOtherFlag = (recordedFlag || (recorded && build.recordsCopyFlags)) && recordedFlag !== chmod.text;
  // Docker 26 accepts a symbolic mode and ignores it. Older releases drop the setuid, setgid and sticky bits.
  const mayBeIgnored = build.history.byBuildKit && !isOctal(chmod.text) && !hadOtherFlag;
  const kept = build.history.byBuildKit && !build.recordsCopyFlags ? PERMISSION_BITS : ~0;
  const apply = (mode: Mode): Mode => {
    const { bits, known } = chmod.text === '' ? mode : applyChmod(mode, chmod.text);
    return { bits, known: isKnown ? known & kept : 0 };
  };
  return items.map((item) => {
    // Builders differ on whether the flag applies to what they unpack.
    const unchanged = mayBeIgnored || (item.archive && !item.staged) ? item.modes : [];
    const modes = new Map(
      [...item.modes.map(apply), ...unchanged].map((mode) => [`${mode.bits} ${mode.known}`, mode]),
    );
    return { ...item, modes: [...modes.values()] };
  });
}

/** `recorded` is the step's entry in the image's history, if it has one. */
export function transferOf(
  build: Build,
  own: OwnStep,
  expectation: Expectation,
  recorded?: HistoryEntry,
): Transfer {
  const { words, heredocs, instruction } = own.step;
  // BuildKit records the words as it expanded them.
  const confirmed = recorded && recordedCopy(recorded)?.words === words.map(({ text }) => text).join(' ');
  const open = confirmed || instruction.keyword === 'FROM' ? [] : words;
  const workdirDoubt = destinationText(own).startsWith('/') ? undefined : own.workdir.doubt;
  const fromDoubt = flagValues(instruction, 'from')[0]?.includes('$')
    ? 'its --from depends on a variable'
    : undefined;
  const hasOneSource = words.length <= 2 && !/[*?[]/.test(words[0]!.text);
  return {
    own,
    items: withChmod(build, own, expectation.items, recorded),
    unlisted: expectation.unlisted,
    sourceDoubt: own.doubt ?? fromDoubt ?? build.doubtOf([...open.slice(0, -1), ...heredocs]),
    destinationDoubt: own.doubt ?? build.doubtOf(open.slice(-1)) ?? workdirDoubt,
    mixesUnlisted: expectation.unlisted.length > 0 && !hasOneSource,
  };
}
