// Wrapping a finished text report at a terminal's width.

// Text from an image never contains a NUL once it is escaped, so it cannot forge this mark.
const KEPT_SPACE = '\0';
// eslint-disable-next-line no-control-regex
const COLOUR = /\x1b\[\d+m/g;
const WIDE = /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff00-\uff60\u{1f300}-\u{1faff}]/gu;
/** What the wrapped part of a line is aligned with: the end of a bullet, or of a label and its padding. */
const LEAD = /^ *- |^ {2}(?:\S+ ){1,2} +(?=\S)/;
const LONGEST_LEAD = 18;

const columnsOf = (text: string): number => [...text.replace(COLOUR, '').replace(WIDE, '  ')].length;

/** Marks text that `wrapText` must keep on one line, such as a fix to paste. */
export const keepTogether = (text: string): string => text.replaceAll(' ', KEPT_SPACE);

function indentFor(line: string): number {
  const text = line.replace(COLOUR, '');
  const lead = LEAD.exec(text)?.[0];
  return lead && lead.length <= LONGEST_LEAD ? lead.length : text.search(/\S|$/) + 2;
}

function wrapLine(line: string, width: number): string {
  if (columnsOf(line) <= width) return line;
  const indent = indentFor(line);
  let [out, column] = ['', 0];
  for (const [, gap = '', word = ''] of line.matchAll(/( *)([^ ]+)/g)) {
    const columns = columnsOf(word);
    // A CI runner reads a line that starts with `::` as a command.
    const mayBreak = column > indent && !word.replace(COLOUR, '').startsWith('::');
    if (mayBreak && column + gap.length + columns > width) {
      out += `\n${' '.repeat(indent)}${word}`;
      column = indent + columns;
    } else {
      out += gap + word;
      column += gap.length + columns;
    }
  }
  return out;
}

/** Breaks lines at spaces. A word is never split, so that digests and paths can be copied. */
export function wrapText(text: string, width: number): string {
  return text.replace(/.+/g, (line) => wrapLine(line, width)).replaceAll(KEPT_SPACE, ' ');
}
