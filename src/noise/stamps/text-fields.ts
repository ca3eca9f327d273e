// Text files in which a tool records when it ran. Each pattern matches only the time, in the shape that the tool
// writes. Its first group, which stays, is what comes before the time.
import { readAll } from '../../formats/byte-source.js';
import type { CauseId } from '../causes.js';
import type { StampRule } from './types.js';

const LARGEST_TEXT = 2 ** 24;
const WEEKDAY = '(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)';
const MONTH = '(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)';
const CLOCK = String.raw`\d\d:\d\d:\d\d`;
const ISO_DAY = String.raw`\d{4}-\d\d-\d\d`;

const pattern = (...parts: Parameters<typeof String.raw>): RegExp => new RegExp(String.raw(...parts), 'g');
const isoDay = (date: Date): string => date.toISOString().slice(0, 10);
const isoClock = (date: Date): string => date.toISOString().slice(11, 19);

function javaDate(date: Date): string {
  const [weekday, day, month, year, clock] = date.toUTCString().split(/,? /);
  return `${weekday} ${month} ${day} ${clock} UTC ${year}`;
}

/** A rule that edits a whole text. `edit` gives undefined if the text has no such time. */
export function textRule(
  id: string,
  cause: CauseId,
  edit: (text: string, date: Date) => string | undefined,
): StampRule {
  return {
    id,
    cause,
    isArchive: false,
    write({ source, time }, output) {
      if (source.size > LARGEST_TEXT) return false;
      const edited = edit(readAll(source).toString('latin1'), new Date(time * 1000));
      if (edited !== undefined) output.add(Buffer.from(edited, 'latin1'));
      return edited !== undefined;
    },
  };
}

function fieldRule(id: string, cause: CauseId, field: RegExp, format: (date: Date) => string): StampRule {
  return textRule(id, cause, (text, date) =>
    text.search(field) < 0 ? undefined : text.replace(field, (_, before: string) => before + format(date)),
  );
}

/** Day 0 forces a new password, an empty day turns ageing off, and with ageing the day decides about logins. */
export const SHADOW = fieldRule(
  'shadow',
  'shadow-day',
  pattern`((?:^|\n)[^:\n]+:[^:\n]*:)[1-9]\d{0,4}(?=:0?:(?:99999)?:\d{0,3}:[^:\n]*:[^:\n]*:[^:\n]*(?:\n|$))`,
  (date) => String(Math.max(1, Math.floor(date.getTime() / 86_400_000))),
);

export const PNPM_MODULES = fieldRule(
  'pnpm-modules',
  'pnpm-state',
  pattern`((?:^|\n)(?:prunedAt: |  "prunedAt": "))${WEEKDAY}, \d\d ${MONTH} \d{4} ${CLOCK} GMT(?=(?:",?)?\r?\n)`,
  (date) => date.toUTCString(),
);

export const PNPM_WORKSPACE = fieldRule(
  'pnpm-workspace',
  'pnpm-state',
  pattern`((?:^\{|\n  )"lastValidatedTimestamp": ?)(?:0|[1-9]\d{0,14})(?=[,}\r\n])`,
  (date) => String(date.getTime()),
);

/** The comment that Java's `Properties.store` writes, after at most two other comments. */
export const MAVEN_PROPERTIES = fieldRule(
  'maven-properties',
  'maven-state',
  pattern`^((?:#[^\r\n]*\r?\n){0,2}?#)${WEEKDAY} ${MONTH} \d\d ${CLOCK} (?:[A-Z]{2,5}|GMT[+-]\d\d:\d\d) \d{4}(?=\r?\n)`,
  javaDate,
);

export const MAVEN_METADATA = fieldRule(
  'maven-metadata',
  'maven-state',
  pattern`(<(lastUpdated|updated)>)\d{14}(?=</\2>)`,
  (date) => (isoDay(date) + isoClock(date)).replace(/\D/g, ''),
);

/** The Ruby file that `gem install` writes. Its strings never span lines, so the line cannot be inside one. */
export const INSTALLED_GEMSPEC = fieldRule(
  'gemspec',
  'gem-date',
  pattern`^(# -\*- encoding: utf-8 -\*-\n# stub: [^]*?\n  s\.date = ")${ISO_DAY}(?="\n)`,
  isoDay,
);

/** The YAML in a gem's metadata.gz. */
export const GEM_METADATA = fieldRule(
  'gem-metadata',
  'gem-date',
  pattern`(\ndate: )${ISO_DAY}(?= 00:00:00(?:\.0+)? Z\n)`,
  isoDay,
);

export const CONDA_HISTORY = fieldRule(
  'conda-history',
  'conda-history',
  pattern`((?:^|\n)==> )${ISO_DAY} ${CLOCK}(?= <==\r?\n)`,
  (date) => `${isoDay(date)} ${isoClock(date)}`,
);

export const UV_CACHE = fieldRule(
  'uv-cache',
  'uv-metadata',
  pattern`(\{"secs_since_epoch":)(?:0|[1-9]\d{0,11}),"nanos_since_epoch":(?:0|[1-9]\d{0,8})(?=\})`,
  (date) => `${date.getTime() / 1000},"nanos_since_epoch":0`,
);

/** The checksum and size of uv_cache.json follow from its times. RECORD allows both to be empty. */
export const UV_RECORD = fieldRule(
  'uv-record',
  'uv-metadata',
  pattern`((?:^|\n)[^,/\n]+\.dist-info/uv_cache\.json,)sha256=[\w-]{43},\d+(?=\r?\n)`,
  () => ',',
);
