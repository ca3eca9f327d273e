// Compares the text of an image's history with the Dockerfile's instructions.
import type { History, HistoryEntry } from '../../../source/layers/index.js';
import type { Step } from '../../../source/plan/types.js';

/** Builders quote, space and escape an instruction each in its own way. */
function loosely(text: string): string {
  return ` ${text
    .replace(/["'\\]/g, '')
    .replace(/[\s=,[\]]+/g, ' ')
    .trim()} `;
}

/** Whether an instruction of this kind said these words, and not as the start of the `other` ones. */
export function historyShows(history: History, keyword: string, words: string[], other: string[]): boolean {
  const [wanted, longer] = [loosely(words.join(' ')), loosely(other.join(' '))];
  const hidesIt = longer.length > wanted.length && longer.startsWith(wanted);
  const texts = history.entries.filter((entry) => entry.keyword === keyword).map(({ raw }) => loosely(raw));
  return texts.some((text) => text.includes(wanted) && !(hidesIt && text.includes(longer)));
}
/** Whether an entry can be the record of this RUN. */
export function recordsCommand({ raw: text }: HistoryEntry, { instruction }: Step): boolean {
  const { words, heredocs, trailer } = instruction;
  const squeezed = (command: string): string => command.replace(/[^!-~]|["',[\]\\]/g, '');
  if (heredocs.length > 0 || trailer !== '') return true;
  const [recorded, command] = [squeezed(text.replace(/ # buildkit$/, '')), squeezed(words.join(''))];
  // Only BuildKit is sure to write nothing after the command, and buildah keeps the escapes of the JSON form.
  if (text.endsWith(' # buildkit')) return recorded.endsWith(command);
  return recorded.includes(command) || (instruction.form === 'json' && instruction.text.includes('\\'));
}
