// Controls, line separators and the marks that reorder or hide text.
const UNSAFE = /[\p{Cc}\p{Cs}\u061c\u200b\u200e\u200f\u2028-\u202e\u2066-\u2069\ufeff\ufffe\uffff]/gu;

function spell(character: string): string {
  const code = character.charCodeAt(0);
  if (character === '\n') return '\\n';
  if (character === '\t') return '\\t';
  if (character === '\r') return '\\r';
  return code < 0x80
    ? `\\x${code.toString(16).padStart(2, '0')}`
    : `\\u${code.toString(16).padStart(4, '0')}`;
}

/** Foreign text as one line that cannot move the cursor, forge a line or command a CI runner. */
export function plain(text: string): string {
  return text.replace(UNSAFE, spell).replaceAll('##[', '#\\x23[').replaceAll('##vso[', '#\\x23vso[');
}

/** As `plain`, but line breaks and tabs stay. */
export function plainLines(text: string): string {
  return text.replace(/[^\n\t]+/g, plain).replace(/^([ \t]*):(?=:)/gm, '$1\\x3a');
}

/** For XML and HTML, in text or in a quoted attribute. */
export function markup(text: string): string {
  return plainLines(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** JSON that is also safe to show in a terminal. */
export function jsonText(value: unknown): string {
  const escape = (character: string): string =>
    character === '\n' ? character : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `${JSON.stringify(value, null, 2).replace(UNSAFE, escape)}\n`;
}
