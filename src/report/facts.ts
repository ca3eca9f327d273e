// This folder turns results into reports: a folder per command, beside the writers that they share.
// This file lays out a headline and labelled facts, for a terminal or as Markdown.
import { plain } from './escape.js';
import { mdCode, mdText } from './markdown.js';
import type { Style, Tone } from './style.js';

/** Words, or a digest, path or instruction. Neither is escaped yet. `paste` keeps code on one line. */
export type Piece = string | { code: string; paste?: true };

export interface Fact {
  label: string;
  pieces: Piece[];
  tone?: Tone;
}

export interface FactSheet {
  verdict: string;
  tone: Tone;
  headline: string;
  sections: { title?: string; facts: Fact[] }[];
}

const LABEL_WIDTH = 13;

export const code = (text: string): Piece => ({ code: text });

/** A command or a fix that people copy. */
export const pasted = (text: string): Piece => ({ code: text, paste: true });

export const fact = (label: string, ...pieces: Piece[]): Fact => ({ label, pieces });

export const badFact = (label: string, ...pieces: Piece[]): Fact => ({ label, pieces, tone: 'bad' });

/** Dockerfile text, a line for each line. */
export const fixFacts = (fixes: string[]): Fact[] =>
  fixes
    .flatMap((fix) => fix.split('\n'))
    .map((line, at) => ({ ...fact(at === 0 ? 'fix' : '', pasted(line)), tone: 'good' }));

/** The first `most` facts, and a count of the rest. */
export function bounded(facts: Fact[], most: number): Fact[] {
  return facts.length > most + 1
    ? [...facts.slice(0, most), fact('', `and ${facts.length - most} more, which --json lists`)]
    : facts;
}

export const factWords = ({ pieces }: Fact): string =>
  pieces.map((piece) => (typeof piece === 'string' ? piece : piece.code)).join('');

export function sectionsText(sections: FactSheet['sections'], style: Style): string {
  const words = (one: Fact): string =>
    one.pieces.reduce<string>(
      (text, piece) =>
        typeof piece === 'string' || !piece.paste
          ? text
          : text.replace(plain(piece.code), (found) => style.paste(found)),
      // Escaped as a whole, since a runner's command could span two pieces.
      plain(factWords(one)),
    );
  const row = (one: Fact): string =>
    `  ${style[one.tone ?? 'dim'](one.label.padEnd(LABEL_WIDTH))}${words(one)}\n`;
  const blocks = sections
    .filter(({ facts }) => facts.length > 0)
    .map(
      ({ title, facts }) =>
        `\n${title ? `${style.bold(plain(title).replace(/^\s*:/, '\\x3a'))}\n` : ''}${facts.map(row).join('')}`,
    );
  return blocks.join('');
}

export function sheetText({ verdict, tone, headline, sections }: FactSheet, style: Style): string {
  return `${style.bold(style[tone](verdict))}: ${plain(headline)}\n${sectionsText(sections, style)}`;
}

export function sectionsMarkdown(sections: FactSheet['sections']): string {
  const words = ({ pieces }: Fact): string =>
    pieces.map((piece) => (typeof piece === 'string' ? mdText(piece) : mdCode(piece.code))).join('');
  const row = (one: Fact): string =>
    one.label ? `- **${one.label}:** ${words(one)}\n` : `  - ${words(one)}\n`;
  const blocks = sections
    .filter(({ facts }) => facts.length > 0)
    .map(({ title, facts }) => `\n${title ? `#### ${mdCode(title)}\n\n` : ''}${facts.map(row).join('')}`);
  return blocks.join('');
}

export function sheetMarkdown({ verdict, headline, sections }: FactSheet): string {
  return `### ${verdict}: ${mdText(headline)}\n${sectionsMarkdown(sections)}`;
}
