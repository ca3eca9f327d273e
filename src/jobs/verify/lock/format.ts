// Parses the text of a lock file, of version 1 or 2, and writes it as version 2.
import { isUtf8 } from 'node:buffer';
import { byCodeUnit } from '../../../base/bytes.js';
import { DscError, isDscError } from '../../../base/errors.js';
import { objectOr, parseJson, type Json } from '../../../base/json.js';
import type { Limits } from '../../../base/limits.js';
import { decodeText } from '../../../base/text-file.js';
import { lockShape } from './fields.js';
import { LOCK_VERSION, type Lock, type LockedBuild, type LockRecord } from './lock.js';
import { RESTORE } from './shape.js';

function parseDocument(bytes: Uint8Array, limits: Limits): Json {
  const content = decodeText(bytes);
  const marker = content.split('\n').findIndex((line) => /^(<{7}|={7}|>{7})(\s|$)/.test(line));
  if (marker >= 0) {
    const hint = 'Take either side (git checkout --theirs), then build and run `dsc record` again.';
    throw new DscError('bad-lock', `it has merge conflict markers, on line ${marker + 1}`, hint);
  }
  if (!isUtf8(bytes) && content.includes('\ufffd'))
    throw new DscError('bad-lock', 'it is not UTF-8', 'Save it as UTF-8.');
  if (content.trim() === '') throw new DscError('bad-lock', 'it is empty', RESTORE);
  try {
    return parseJson(content, limits);
  } catch (error) {
    throw isDscError(error, 'damaged') ? new DscError('bad-lock', error.message, RESTORE) : error;
  }
}

export function parseLock(bytes: Uint8Array, limits: Limits): Lock {
  const document = parseDocument(bytes, limits);
  const { version } = objectOr(document);
  if (typeof version === 'number' && version > LOCK_VERSION) {
    const message = `it has the newer format version ${version}, and this dsc reads up to ${LOCK_VERSION}`;
    throw new DscError('bad-lock', message, 'Upgrade dsc.');
  }
  lockShape(version)(document, '');
  const { builds } = document as unknown as {
    builds: Record<string, Omit<LockedBuild, 'platforms'> & { platforms: Record<string, LockRecord> }>;
  };
  return new Map(
    Object.entries(builds).map(([name, build]) => [
      name,
      { ...build, platforms: new Map(Object.entries(build.platforms)) },
    ]),
  );
}

/** By hand, since JSON.stringify puts keys that look like numbers first, whatever their order. */
function sortedJson(value: unknown, indent: string): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const inner = `${indent}  `;
  const wrap = (items: string[], open: string, close: string): string =>
    items.length > 0 ? `${open}\n${inner}${items.join(`,\n${inner}`)}\n${indent}${close}` : open + close;
  if (Array.isArray(value))
    return wrap(
      value.map((item) => sortedJson(item, inner)),
      '[',
      ']',
    );
  const members = (value instanceof Map ? [...(value as Map<string, unknown>)] : Object.entries(value))
    .filter(([, member]) => member !== undefined)
    .sort(([a], [b]) => byCodeUnit(a, b));
  return wrap(
    members.map(([key, member]) => `${JSON.stringify(key)}: ${sortedJson(member, inner)}`),
    '{',
    '}',
  );
}

export function formatLock(builds: Lock): string {
  return `${sortedJson({ version: LOCK_VERSION, builds }, '')}\n`;
}

const RECORD_INDENT = ' '.repeat(8);

/** How many bytes a record, or some of its fields, take in the file. */
export function bytesInLock(record: Partial<LockRecord>): number {
  return Buffer.byteLength(sortedJson(record, RECORD_INDENT));
}
