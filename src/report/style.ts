import { keepTogether, wrapText } from './wrap.js';

type Paint = (text: string) => string;

export type Tone = 'good' | 'bad' | 'warn' | 'bold' | 'dim';

/** How a text report marks its parts. */
export interface Style extends Record<Tone, Paint> {
  /** Marks escaped text that people copy, such as a fix, a command or a patch. It is never wrapped. */
  paste: Paint;
  /** The last step for any text that was made with this style. */
  wrap: Paint;
}

/** Without a `width`, as for a pipe or a file, lines stay whole. */
export function textStyle(colour: boolean, width?: number): Style {
  const paint = (on: number, off: number): Paint =>
    colour ? (text) => `\x1b[${on}m${text}\x1b[${off}m` : String;
  return {
    good: paint(32, 39),
    bad: paint(31, 39),
    warn: paint(33, 39),
    bold: paint(1, 22),
    dim: paint(2, 22),
    paste: width ? keepTogether : String,
    wrap: width ? (text) => wrapText(text, width) : String,
  };
}
