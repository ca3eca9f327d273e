// How a Dockerfile is laid out: its line ends, its continued lines, and where it puts `&&`.

/** Replaces `start` to `end` with `text`. An insertion has both at the same position. */
export interface Splice {
  start: number;
  end: number;
  text: string;
}

export interface Layout {
  escape: string;
  lineEnd: string;
  /** Of a continued line. */
  indent: string;
  /** Whether `&&` starts the next line. Otherwise it ends the line before. */
  operatorFirst: boolean;
}

export const insertion = (at: number, text: string): Splice => ({ start: at, end: at, text });

/** Splices must not overlap. Insertions at the same position keep their order. */
export function applySplices(text: string, splices: Splice[]): string {
  let [result, at] = ['', 0];
  for (const splice of splices.toSorted((one, two) => one.start - two.start)) {
    result += text.slice(at, splice.start) + splice.text;
    at = splice.end;
  }
  return result + text.slice(at);
}

/** Each line with its line end. */
export const splitLines = (text: string): string[] => text.match(/[^\n]*\n|[^\n]+/g) ?? [];

function continuationIn(text: string): Pick<Layout, 'indent' | 'operatorFirst'> | undefined {
  const last = (pattern: RegExp): string | undefined => [...text.matchAll(pattern)].at(-1)?.[1];
  const first = last(/^([ \t]*)&& /gm);
  const indent = first ?? last(/(?:&&|;)[ \t]*[\\`][ \t]*\r?\n([ \t]*)[^\s#]/g);
  return indent === undefined ? undefined : { indent, operatorFirst: first !== undefined };
}

const USUAL_LAYOUT = { lineEnd: '\n', indent: '    ', operatorFirst: true };

/** The layout of a file or of one instruction. `otherwise` fills in what the text does not show. */
export function layoutOf(text: string, escape: string, otherwise = USUAL_LAYOUT): Layout {
  return {
    ...otherwise,
    ...continuationIn(text),
    lineEnd: /\r?\n/.exec(text)?.[0] ?? otherwise.lineEnd,
    escape,
  };
}

interface JoinedLines {
  /** The instruction as the builder reads it: one line, without comment lines and heredoc bodies. */
  joined: string;
  /** For each character of `joined`, its position in the written text. */
  offsets: number[];
  /** Where the heredoc bodies start. */
  end: number;
}

export function joinLines(text: string, escape: string): JoinedLines {
  const result: JoinedLines = { joined: '', offsets: [], end: 0 };
  for (const written of splitLines(text)) {
    const start = result.end;
    result.end += written.length;
    if (/^\s*(?:#|$)/.test(written)) continue;
    const trimmed = written.trimEnd();
    const continues = trimmed.at(-1) === escape && trimmed.at(-2) !== escape;
    const piece = continues ? trimmed.slice(0, -1) : trimmed;
    result.joined += piece;
    for (let at = 0; at < piece.length; at++) result.offsets.push(start + at);
    if (!continues) break;
  }
  return result;
}
