import { DscError } from '../../base/errors.js';
import { stringOr, type JsonObject } from '../../base/json.js';

const ALIASES: Record<string, string> = { x86_64: 'amd64', 'x86-64': 'amd64', aarch64: 'arm64', i386: '386' };
const PLAIN_VARIANTS: Record<string, string> = { amd64: 'v1', arm64: 'v8' };

function normalParts(platform: string): [os: string, architecture: string, variant: string] {
  const [os = '', given = '', variant = ''] = platform.toLowerCase().split('/');
  const architecture = Object.hasOwn(ALIASES, given) ? ALIASES[given]! : given;
  return [os, architecture, PLAIN_VARIANTS[architecture] === variant ? '' : variant];
}

/** `linux/arm/v7`, from a config or a descriptor's platform. `arm64/v8` and `amd64/v1` are spelled without the variant. */
export function platformOf({ os, architecture, variant }: JsonObject): string {
  const parts = [stringOr(os) || 'unknown', stringOr(architecture) || 'unknown', stringOr(variant) ?? ''];
  return normalParts(parts.join('/')).filter(Boolean).join('/');
}

/** A platform as a user typed it. `arm64` is `linux/arm64`. */
export function parsePlatform(text: string): string {
  if (!/^[\w.-]+(\/[\w.-]+){0,2}$/.test(text)) {
    throw new DscError(
      'usage',
      `${text} is not a platform`,
      'Write one OS/ARCHITECTURE, such as linux/arm64.',
    );
  }
  return normalParts(text.includes('/') ? text : `linux/${text}`)
    .filter(Boolean)
    .join('/');
}

/** A wanted platform without a variant takes any variant. */
export function platformMatches(wanted: string, actual: string): boolean {
  const [os, architecture, variant] = normalParts(parsePlatform(wanted));
  const found = normalParts(actual);
  return os === found[0] && architecture === found[1] && (variant === '' || variant === found[2]);
}

/**
 * The platform of an image that an index files under `stated`. A runtime picks by the index, so where the
 * two disagree the index counts.
 */
export function filedPlatform(own: string, stated: string | undefined): string {
  return stated === undefined || own === stated || own.startsWith(`${stated}/`) ? own : stated;
}
