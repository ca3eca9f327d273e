import { byCodeUnit } from '../../base/bytes.js';
import { FieldHash } from '../../base/hash.js';
import type { Instruction } from '../dockerfile/syntax.js';
import { bytesOf } from '../text.js';

/** Of these, the JSON form and the shell form mean the same. */
const ONE_FORM = ['ADD', 'COPY', 'VOLUME'];

/** `H("definition", keyword, fields...)` of SPEC.md. */
export function definitionFrom(keyword: string, fields: (string | number)[]): string {
  const hash = new FieldHash('definition').add(keyword);
  for (const field of fields) hash.add(typeof field === 'number' ? field : bytesOf(field));
  return hash.hex();
}

/** Covers all that an instruction says, and nothing of how it is laid out. */
export function definitionOf({
  keyword,
  flags,
  form,
  words,
  trailer,
  heredocs,
  trigger,
}: Instruction): string {
  if (trigger) return definitionFrom(keyword, [definitionOf(trigger)]);
  const sorted = flags.toSorted((a, b) => byCodeUnit(bytesOf(a.name), bytesOf(b.name)));
  return definitionFrom(keyword, [
    ONE_FORM.includes(keyword) ? 'shell' : form,
    flags.length,
    ...sorted.flatMap(({ name, value = 'true' }) => [name, value]),
    words.length,
    ...words,
    trailer,
    ...heredocs.map(({ body }) => body),
  ]);
}
