import { DscError } from '../../base/errors.js';

export interface Platform {
  os: string;
  architecture: string;
  variant: string;
}

// The checksum covers the result, so these tables are part of its format (SPEC.md, "Source checksum").
const ALIASES = new Map([
  ['x86_64', 'amd64'],
  ['x86-64', 'amd64'],
  ['aarch64', 'arm64'],
  ['i386', '386'],
  ['armhf', 'arm/v7'],
  ['armel', 'arm/v6'],
]);
const NORMAL_FORMS = new Map([
  ['amd64/v1', 'amd64'],
  ['arm64/v8', 'arm64'],
  ['arm', 'arm/v7'],
]);
const NODE_NAMES: Record<string, string> = { x64: 'amd64', ia32: '386', ppc64: 'ppc64le', mipsel: 'mipsle' };

/** Containers are built for Linux, also on a Mac or on Windows. */
export function hostPlatform(): Platform {
  return parsePlatform(`linux/${NODE_NAMES[process.arch] ?? process.arch}`);
}

export function parsePlatform(text: string): Platform {
  const parts = text.toLowerCase().split('/');
  if (parts.length === 1 && !/^(linux|windows|darwin|freebsd)$/.test(parts[0]!)) parts.unshift('linux');
  const [os = '', written = '', variant] = parts;
  if (parts.length < 2 || parts.length > 3 || !parts.every((part) => /^[\w.()-]+$/.test(part))) {
    throw new DscError('usage', `${text} is not a platform`, 'Write it as linux/amd64 or linux/arm/v7.');
  }
  const named = ALIASES.get(written) ?? written;
  const full = variant ? `${named.split('/')[0]}/${variant.replace(/^(?=\d)/, 'v')}` : named;
  const [architecture = '', normalVariant = ''] = (NORMAL_FORMS.get(full) ?? full).split('/');
  return { os, architecture, variant: normalVariant };
}

export function platformText({ os, architecture, variant }: Platform): string {
  return [os, architecture, variant].filter(Boolean).join('/');
}

/** The normal forms of a list with commas, sorted and without repeats. */
export function platformList(text: string): string[] {
  return [...new Set(text.split(',').map((one) => platformText(parsePlatform(one.trim()))))].sort();
}

/** `TARGETARCH` and the other platform arguments. */
export function platformArguments(prefix: 'BUILD' | 'TARGET', platform: Platform): [string, string][] {
  const { os, architecture, variant } = platform;
  const values = {
    PLATFORM: platformText(platform),
    OS: os,
    OSVERSION: '',
    ARCH: architecture,
    VARIANT: variant,
  };
  return Object.entries(values).map(([name, value]) => [prefix + name, value]);
}
