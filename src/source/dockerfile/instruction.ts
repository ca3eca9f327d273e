import { shorten } from '../../base/words.js';
import { badSource, trim } from '../text.js';
import type { Flag, Instruction } from './syntax.js';
import { firstWord, jsonWords, pairWords, plainWords, quotedWords, takeFlags } from './words.js';

interface Grammar {
  split: 'whole' | 'blanks' | 'quotes' | 'pairs';
  json?: boolean;
  /** The fewest words. Default: 1. */
  least?: number;
  /** Where this is given, other flags are refused: one that dsc does not know might read files. */
  flags?: string[];
}

const COPY_FLAGS = ['chown', 'chmod', 'link', 'exclude'];
const HEALTH_FLAGS = ['interval', 'timeout', 'start-period', 'start-interval', 'retries'];
const REPEATABLE_FLAGS = ['exclude', 'mount', 'device'];
const BOOLEAN_FLAGS = ['link', 'parents', 'keep-git-dir', 'unpack'];

const GRAMMARS = new Map<string, Grammar>(
  Object.entries({
    ADD: {
      split: 'blanks',
      json: true,
      least: 2,
      flags: [...COPY_FLAGS, 'checksum', 'keep-git-dir', 'unpack'],
    },
    ARG: { split: 'quotes' },
    CMD: { split: 'whole', json: true, least: 0 },
    COPY: { split: 'blanks', json: true, least: 2, flags: [...COPY_FLAGS, 'from', 'parents'] },
    ENTRYPOINT: { split: 'whole', json: true, least: 0 },
    ENV: { split: 'pairs' },
    EXPOSE: { split: 'blanks' },
    FROM: { split: 'blanks', flags: ['platform'] },
    HEALTHCHECK: { split: 'whole', json: true, flags: HEALTH_FLAGS },
    LABEL: { split: 'pairs' },
    MAINTAINER: { split: 'whole' },
    ONBUILD: { split: 'whole' },
    RUN: { split: 'whole', json: true, least: 0, flags: ['mount', 'network', 'security', 'device'] },
    SHELL: { split: 'whole', json: true },
    STOPSIGNAL: { split: 'whole' },
    USER: { split: 'whole' },
    VOLUME: { split: 'blanks', json: true },
    WORKDIR: { split: 'whole' },
  } satisfies Record<string, Grammar>),
);

export function flagValues({ flags }: Instruction, name: string): string[] {
  return flags.filter((flag) => flag.name === name).map(({ value = 'true' }) => value);
}

export function hasFlag(instruction: Instruction, name: string): boolean {
  return flagValues(instruction, name)[0]?.toLowerCase() === 'true';
}

function checkFlags(keyword: string, flags: Flag[], known: string[]): void {
  const seen = new Set<string>();
  for (const { name, value } of flags) {
    if (!known.includes(name)) {
      const hint = `dsc knows ${known.map((flag) => `--${flag}`).join(', ')}.`;
      throw badSource(`${keyword} has no flag --${shorten(name, 80)}`, hint);
    }
    if (seen.has(name) && !REPEATABLE_FLAGS.includes(name)) throw badSource(`--${name} is given twice`);
    seen.add(name);
    if (!BOOLEAN_FLAGS.includes(name)) {
      if (value === undefined) throw badSource(`--${name} has no value`, `Write --${name}=VALUE.`);
    } else if (!/^(true|false)$/i.test(value ?? 'true')) throw badSource(`--${name} must be true or false`);
  }
}

function split(keyword: string, { split }: Grammar, text: string, escape: string): string[] {
  if (split === 'pairs') return pairWords(keyword, text, escape);
  if (split === 'quotes') return quotedWords(text, escape);
  return split === 'blanks' || text === '' ? plainWords(text) : [text];
}

function checkWords({ keyword, words, form }: Instruction, least: number): void {
  if (words.length < least) {
    throw badSource(`${keyword} needs ${least === 2 ? 'a source and a destination' : 'an argument'}`);
  }
  if (keyword === 'FROM' && words.length !== 1 && (words.length !== 3 || words[1]!.toUpperCase() !== 'AS')) {
    throw badSource('FROM takes an image, and at most AS and a name after it');
  }
  if (keyword === 'SHELL' && form !== 'json') throw badSource('SHELL needs the JSON form');
  if (keyword === 'ARG' && words.some((word) => word.startsWith('='))) {
    throw badSource('ARG has a value with no name');
  }
}

function unknownHint(name: string, escape: string): string {
  if (/^(<{7}|={7}|>{7})/.test(name)) return 'Resolve the merge conflict.';
  if (/[^!-~]/.test(name))
    return 'It contains a character that is not plain ASCII, such as a no-break space. Retype it.';
  return `Check its spelling, and whether the line before it needs a ${escape} at its end.`;
}

/** One logical line. The caller adds the heredocs. */
export function parseInstruction(written: string, line: number, escape: string): Instruction {
  const text = trim(written);
  const [name, afterKeyword] = firstWord(text);
  const keyword = name.replace(/[a-z]+/g, (letters) => letters.toUpperCase());
  const grammar = GRAMMARS.get(keyword);
  if (!grammar) {
    throw badSource(
      `${shorten(name, 80) || 'an empty line'} is not a Dockerfile instruction`,
      unknownHint(name, escape),
    );
  }
  const [flags, afterFlags] = takeFlags(afterKeyword, escape);
  if (grammar.flags) checkFlags(keyword, flags, grammar.flags);
  const [kind, rest] = keyword === 'HEALTHCHECK' ? firstWord(afterFlags) : ['', afterFlags];
  const json = grammar.json ? jsonWords(rest) : undefined;
  const words = json?.words ?? split(keyword, grammar, rest, escape);
  if (kind) words.unshift(kind.toUpperCase());
  const instruction: Instruction = {
    keyword,
    line,
    endLine: line,
    text,
    flags,
    words,
    form: json ? 'json' : 'shell',
    trailer: json?.trailer ?? '',
    heredocs: [],
  };
  checkWords(instruction, grammar.least ?? 1);
  if (keyword === 'ONBUILD') {
    const inner = firstWord(rest)[0].toUpperCase();
    if (['ONBUILD', 'FROM', 'MAINTAINER'].includes(inner)) throw badSource(`${inner} cannot follow ONBUILD`);
    instruction.trigger = parseInstruction(rest, line, escape);
    instruction.words = [];
  }
  return instruction;
}
