// This folder parses a Dockerfile into instructions, and expands the variables in their words.
import { shorten } from '../../base/words.js';
import { atLine, badSource, cut, trim, trimStart } from '../text.js';
import { openersIn, type Opener } from './heredoc.js';
import { parseInstruction } from './instruction.js';
import type { Comment, Dockerfile, Heredoc, Instruction } from './syntax.js';

const DIRECTIVES = ['syntax', 'escape', 'check'];

function linesOf(text: string): string[] {
  const lines = text.replace(/^\ufeff/, '').split('\n');
  return lines.at(-1) === '' ? lines.slice(0, -1) : lines;
}

/** The `# key=value` lines at the top. Any other line ends them. */
function* directivesIn(
  lines: string[],
  marker: string,
): Generator<[key: string, value: string, line: number]> {
  for (const [index, written] of lines.entries()) {
    const line = trimStart(written);
    const [name, value = ''] = cut(line.slice(marker.length), '=');
    const key = trim(name).toLowerCase();
    if (!line.startsWith(marker) || !DIRECTIVES.includes(key) || trim(value) === '') return;
    yield [key, trim(value), index + 1];
  }
}

/** The frontend that the file asks BuildKit for. It may be in a language that only that frontend reads. */
export function syntaxOf(text: string): string | undefined {
  const lines = linesOf(text);
  const body = lines[0]?.startsWith('#!') ? lines.slice(1) : lines;
  for (const marker of ['#', '//']) {
    for (const [key, value] of directivesIn(body, marker)) if (key === 'syntax') return value;
  }
  try {
    const { syntax } = JSON.parse(body.join('\n')) as { syntax?: unknown };
    return typeof syntax === 'string' ? syntax : undefined;
  } catch {
    return undefined;
  }
}

function escapeOf(lines: string[], file: string): string {
  const seen = new Map<string, string>();
  for (const [key, value, line] of directivesIn(lines, '#')) {
    atLine(file, line, () => {
      if (seen.has(key)) throw badSource(`the ${key} directive is given twice`);
      if (key === 'escape' && value !== '\\' && value !== '`') throw badSource('the escape must be \\ or `');
    });
    seen.set(key, value);
  }
  return seen.get('escape') ?? '\\';
}

function withoutTrailing(characters: string, text: string): string {
  let end = text.length;
  while (end > 0 && characters.includes(text[end - 1]!)) end--;
  return text.slice(0, end);
}

class LineReader {
  /** The number of the line that was read last. */
  at = 0;
  readonly comments: Comment[] = [];
  #lastPlaces: Map<string, number> | undefined;

  constructor(
    private readonly lines: string[],
    private readonly escape: string,
  ) {}

  /** The next line that is neither blank nor a comment. */
  next(): string | undefined {
    while (this.at < this.lines.length) {
      const line = withoutTrailing('\r', this.lines[this.at++]!);
      const content = trimStart(line);
      if (content.startsWith('#')) this.comments.push({ line: this.at, text: trim(content.slice(1)) });
      else if (content !== '') return line;
    }
    return undefined;
  }

  /** `first` with the lines that continue it. An escape after another escape continues nothing. */
  joined(first: string): string {
    let text = '';
    for (let line: string | undefined = first; line !== undefined; line = this.next()) {
      const piece = withoutTrailing(' \t', line);
      if (piece.at(-1) !== this.escape || piece.at(-2) === this.escape) return text + line;
      text += piece.slice(0, -1);
    }
    return text;
  }

  /** Whether a later line could end a heredoc of this name. */
  hasAhead(name: string): boolean {
    this.#lastPlaces ??= new Map(
      this.lines.map((line, at) => [withoutTrailing('\r', line).replace(/^\t+/, ''), at]),
    );
    return (this.#lastPlaces.get(name) ?? -1) >= this.at;
  }

  heredoc({ name, stripsTabs, expands }: Opener): Heredoc {
    let body = '';
    while (this.at < this.lines.length) {
      const written = this.lines[this.at++]!;
      const line = stripsTabs ? written.replace(/^\t+/, '') : written;
      if (withoutTrailing('\r', line) === name) return { name, body, expands };
      body += `${line}\n`;
    }
    const shortName = shorten(name, 80);
    throw badSource(
      `the heredoc ${shortName} never ends`,
      `End it with a line that contains only ${shortName}.`,
    );
  }
}

/** Parses as BuildKit does. `file` is the name that messages give it. */
export function parseDockerfile(text: string, file: string): Dockerfile {
  const lines = linesOf(text);
  const escape = escapeOf(lines, file);
  const reader = new LineReader(lines, escape);
  const instructions: Instruction[] = [];
  for (let first = reader.next(); first !== undefined; first = reader.next()) {
    const line = reader.at;
    atLine(file, line, () => {
      const instruction = parseInstruction(reader.joined(first), line, escape);
      const inner = instruction.trigger ?? instruction;
      if (['RUN', 'COPY', 'ADD'].includes(inner.keyword) && inner.form === 'shell') {
        const openers = openersIn(inner.text).filter(({ name, spaced }) => !spaced || reader.hasAhead(name));
        inner.heredocs = openers.map((opener) => reader.heredoc(opener));
      }
      instruction.endLine = inner.endLine = reader.at;
      instructions.push(instruction);
    });
  }
  return { escape, instructions, comments: reader.comments };
}
