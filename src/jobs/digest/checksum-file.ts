// The lines that `dsc digest` prints and `dsc digest -c` reads (SPEC.md, "Checksum file").
import { DscError } from '../../base/errors.js';
import { decodeText } from '../../base/text-file.js';
import { shorten } from '../../base/words.js';
import { levelOf } from '../../image/tree/digests.js';
import type { Level } from '../../image/tree/levels.js';

/** Which of an input's images a line is about. */
export interface Which {
  platform?: string;
  /** Only beside a platform. */
  name?: string;
}

export interface ChecksumLine extends Which {
  digest: string;
  level: Level;
  input: string;
}

const LINE = /^(\\?)(\S+)[ \t]+\*?(\S.*)$/s;
const WHICH = / {2}\[([\w.-]+(?:\/[\w.-]+){1,2})(?: ([\w.:/@+-]+))?\]$/;
const NEEDS_ESCAPE = /[\p{Cc}\u2028\u2029\ufffd]|^[\s*]|[\s\]]$/gu;

/** As in sha256sum, a line that starts with a backslash has escapes in its name. */
export function formatLine(digest: string, input: string, { platform, name }: Which): string {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const escaped = input.search(NEEDS_ESCAPE) >= 0;
  const image = escaped ? input.replaceAll('\\', '\\\\').replace(NEEDS_ESCAPE, escape) : input;
  // What would not read back as it was written is left out.
  const suffix = [`  [${platform} ${name}]`, `  [${platform}]`].find((text) => {
    const found = WHICH.exec(text);
    return found?.index === 0 && found[1] === platform && (found[2] === undefined || found[2] === name);
  });
  return `${escaped ? '\\' : ''}${digest}  ${image}${suffix ?? ''}\n`;
}

/** Why a text is not a digest that this version can check. */
export function notADigest(text: string): DscError {
  const shown = shorten(text, 100);
  if (/^dsc([2-9]|[1-9]\d+)-/.test(text))
    return new DscError('unsupported', `${shown} has a newer format version`, 'Upgrade dsc.');
  if (/^dsc1-[a-z]+-noise([2-9]|[1-9]\d+)-/.test(text))
    return new DscError('unsupported', `${shown} ignores a newer set of noise rules`, 'Upgrade dsc.');
  return new DscError(
    'usage',
    `${shown} is not a digest`,
    'Give a complete digest, as `dsc digest` prints it: dsc1-LEVEL-HEX or sha256:HEX.',
  );
}

function parseLine(text: string): ChecksumLine {
  if (text.includes('\ufffd')) throw new DscError('usage', 'it is not UTF-8', 'Save the file as UTF-8.');
  const [, escaped, stated = text, rest] = LINE.exec(text) ?? [];
  const digest = stated.toLowerCase();
  const level = levelOf(digest);
  if (!level && /^[0-9a-f]{64}$/.test(digest)) {
    throw new DscError(
      'usage',
      'it is a bare hash, as sha256sum prints',
      'Check it with `sha256sum -c`, or write the file with `dsc digest`.',
    );
  }
  if (!level) throw notADigest(stated);
  if (!rest)
    throw new DscError(
      'usage',
      'no image follows the digest',
      'Each line is a digest, two spaces and an image.',
    );
  const image = rest.replace(WHICH, '');
  const [, platform, name] = WHICH.exec(rest) ?? [];
  const unescape = (_: string, code?: string): string =>
    code ? String.fromCharCode(parseInt(code, 16)) : '\\';
  return {
    digest,
    level,
    input: escaped ? image.replace(/\\\\|\\u([0-9a-f]{4})/g, unescape) : image,
    platform,
    name,
  };
}

/** A line that cannot be read is an error: skipping it would leave an image unchecked. */
export function parseChecksumFile(bytes: Uint8Array, label: string): ChecksumLine[] {
  const lines = decodeText(bytes)
    .split(/\r\n|\r|\n/)
    .flatMap((raw, at) => {
      const text = raw.trim();
      try {
        return text === '' || text.startsWith('#') ? [] : parseLine(text);
      } catch (error) {
        throw (error as DscError).at(`${label}, line ${at + 1}`);
      }
    });
  if (lines.length === 0)
    throw new DscError('usage', `${label} contains no digests`, 'Write it with `dsc digest IMAGE > FILE`.');
  return lines;
}
