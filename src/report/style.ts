type Paint = (text: string) => string;

/** How a text report marks its parts. */
export type Style = Record<'good' | 'bad' | 'warn' | 'bold' | 'dim', Paint>;

export function textStyle(colour: boolean): Style {
  const paint = (on: number, off: number): Paint =>
    colour ? (text) => `\x1b[${on}m${text}\x1b[${off}m` : String;
  return {
    good: paint(32, 39),
    bad: paint(31, 39),
    warn: paint(33, 39),
    bold: paint(1, 22),
    dim: paint(2, 22),
  };
}
