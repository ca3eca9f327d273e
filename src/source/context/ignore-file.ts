import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import type { Limits } from '../../base/limits.js';
import { ruleTokens, type Dialect, type Rule } from '../../base/glob/rule.js';
import { readTextFile } from '../read-text.js';
import { atLine, badSource, bytesOf, trim } from '../text.js';

export interface IgnoreFile {
  /** Where it is or, if there is none, where one would be found. */
  path: string;
  rules: Rule[];
}

/** What decides which ignore file a builder takes. */
export interface IgnoreSearch {
  directory: string;
  dockerfile?: string;
  /** The one that `--ignorefile` names. */
  given?: string;
}

function clean(pattern: string): string {
  return posix.normalize(pattern).replace(/(?<=.)\/$/s, '');
}

function withoutSlashesAround(text: string): string {
  let end = text.length;
  while (text[end - 1] === '/') end--;
  return text.slice(0, end).replace(/^\/+/, '');
}

/** A line as Docker hands it to its matcher. */
function dockerLine(line: string): string {
  const text = trim(line);
  const negated = text.startsWith('!');
  const pattern = negated ? trim(text.slice(1)) : text;
  return (negated ? '!' : '') + (pattern && clean(pattern).replace(/^\/(?=.)/s, ''));
}

/** One pattern, as the builders' matchers take it, and as `--exclude` gives it. */
export function parseRule(written: string, dialect: Dialect, line?: number): Rule[] {
  if (trim(written) === '') return [];
  const text = clean(trim(written));
  const negated = text.startsWith('!');
  if (text === '!') throw badSource('a ! has no pattern after it');
  const pattern = bytesOf(negated ? text.slice(1) : text);
  ruleTokens(pattern, dialect);
  return [{ pattern: dialect === 'buildah' ? pattern.replace(/^\//, '') : pattern, negated, line }];
}

export function parseIgnoreFile(text: string, file: string, dialect: Dialect): Rule[] {
  const byDocker = dialect !== 'buildah';
  return (byDocker ? text.replace(/^\ufeff/, '') : text).split('\n').flatMap((line, index) => {
    if (line.startsWith('#')) return [];
    const written = byDocker ? dockerLine(line) : withoutSlashesAround(line);
    return atLine(file, index + 1, () => parseRule(written, dialect, index + 1));
  });
}

function candidates({ directory, dockerfile }: IgnoreSearch, dialect: Dialect): string[] {
  const endings = dialect === 'buildah' ? ['.dockerignore', '.containerignore'] : ['.dockerignore'];
  const beside = dockerfile === undefined ? [] : endings.map((ending) => dockerfile + ending);
  const atRoot = dialect === 'buildah' ? ['.containerignore', '.dockerignore'] : ['.dockerignore'];
  return [...beside, ...atRoot.map((name) => join(directory, name))];
}

/** The ignore file that a builder would use, as it would read it. */
export function readIgnoreFile(search: IgnoreSearch, dialect: Dialect, limits: Limits): IgnoreFile {
  const path = search.given ?? candidates(search, dialect).find((candidate) => existsSync(candidate));
  if (path === undefined) return { path: join(search.directory, '.dockerignore'), rules: [] };
  return { path, rules: parseIgnoreFile(readTextFile(path, limits), path, dialect) };
}
