import { randomUUID } from 'node:crypto';
import canonicalize from 'canonicalize';
import { EXACT_NUMBER, isObject, type Json } from './json.js';

/** RFC 8785, except that a number which that would round keeps its digits. */
export function canonicalJson(value: Json): string {
  let marker: string | undefined;
  const mark = (item: Json | undefined): unknown => {
    if (typeof item === 'string' && item.startsWith(EXACT_NUMBER))
      return (marker ??= randomUUID()) + item.slice(1);
    if (Array.isArray(item)) return item.map(mark);
    return isObject(item)
      ? Object.fromEntries(Object.entries(item).map(([key, member]) => [key, mark(member)]))
      : item;
  };
  const text = canonicalize(mark(value))!;
  return marker ? text.replace(new RegExp(`"${marker}([^"]*)"`, 'g'), '$1') : text;
}
