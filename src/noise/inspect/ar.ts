// Static libraries and .deb files, in the GNU and BSD dialects.
import type { ByteString } from '../../base/bytes.js';
import { enforceLimit, type Limits } from '../../base/limits.js';
import { AR_FIELDS, AR_HEADER_SIZE, AR_MAGIC, readAr } from '../../formats/ar.js';
import { sourceOf } from '../../formats/byte-source.js';
import type { Explainer } from './finding.js';
import { compareMembers, type Member } from './members.js';

const [SYMBOLS, LONG_NAMES] = ['/', '//'];

const sortedLines = (lines: string[]): Buffer => Buffer.from(lines.sort().join('\n'), 'latin1');

/** GNU's index gives each symbol's member by offset, which follows the order. This gives it by number in name order. */
function symbolsByMember(index: Buffer, members: Map<number, Member>): Buffer {
  const total = index.length >= 4 ? index.readUInt32BE(0) : Infinity;
  if (4 + 4 * total > index.length) return index;
  const numbers = new Map(
    [...new Set([...members.values()].map(({ name }) => name))].sort().map((name, at) => [name, at]),
  );
  const lines = index
    .toString('latin1', 4 + 4 * total)
    .split('\0')
    .map((symbol, at) => {
      if (at >= total) return JSON.stringify([symbol]);
      const offset = index.readUInt32BE(4 + 4 * at);
      const member = members.get(offset);
      return JSON.stringify([symbol, member ? numbers.get(member.name) : `at ${offset}`]);
    });
  return lines.length < total ? index : sortedLines(lines);
}

function parse(bytes: Buffer, limits: Limits): Member[] | undefined {
  const listed = readAr(sourceOf(bytes));
  if (!listed) return undefined;
  const members = new Map<number, Member>();
  let longNames: ByteString = '';
  let named = 0;
  for (const { header, start: at, size, name: nameField } of listed) {
    const end = at + AR_HEADER_SIZE + size;
    let stored = bytes.subarray(at + AR_HEADER_SIZE, end);
    let name = nameField;
    if (name === LONG_NAMES) {
      longNames = stored.toString('latin1');
      stored = sortedLines(longNames.split('\n'));
    } else if (/^\/\d+$/.test(name)) {
      const start = Number(name.slice(1));
      const stop = longNames.indexOf('\n', start);
      if (stop < 0) return undefined;
      name = longNames.slice(start, stop);
    } else if (/^#1\/\d+$/.test(name)) {
      name = stored.toString('latin1', 0, Number(name.slice(3)));
      stored = stored.subarray(name.length);
    }
    enforceLimit(limits, 'nested-size', (named += name.length));
    members.set(at, {
      name: name === SYMBOLS || name === LONG_NAMES ? name : name.replace(/\/$/, ''),
      times: header.slice(...AR_FIELDS.time),
      fields: {
        owner: header.slice(...AR_FIELDS.owner),
        mode: header.slice(...AR_FIELDS.mode),
        'name field': String(name.endsWith('/')),
        padding: size % 2 && bytes[end] !== 0x0a ? String(bytes[end]) : '',
      },
      stored,
    });
  }
  const index = members.get(AR_MAGIC.length);
  if (index?.name === SYMBOLS) index.stored = symbolsByMember(index.stored, members);
  return [...members.values()];
}

export const explainAr: Explainer = (versions, inspection) => {
  const [a, b] = [parse(versions.a, inspection.limits), parse(versions.b, inspection.limits)];
  if (!a || !b) return undefined;
  return compareMembers('ar', { a, b }, inspection);
};
