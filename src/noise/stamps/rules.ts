// Which rule applies to a file is decided by its path alone. This table is noise set 1, and never changes.
import type { ByteString } from '../../base/bytes.js';
import { cleanPath } from '../../formats/tar/path.js';
import { exactMatcher } from '../path-pattern.js';
import { AR } from './ar.js';
import { inCompressed, type Compressor } from './compressed.js';
import { GEM } from './gem.js';
import { GZIP, inGzip } from './gzip.js';
import { PYC } from './pyc.js';
import { TAR } from './tar.js';
import * as text from './text-fields.js';
import type { StampRule } from './types.js';
import { WHEEL, ZIP } from './zip.js';

/** A name's ending is what follows its last dot, or the whole name if it has no dot. */
type Row = [endings: string, rule: StampRule, path?: RegExp];

const ROWS: Row[] = [
  ['.pyc .pyo', PYC],
  ['.zip .jar .war .ear .aar .hpi .jpi .egg .pyz', ZIP],
  ['.whl', WHEEL],
  ['.tar', TAR],
  ['.gem', GEM],
  ['.a .deb .udeb .ddeb', AR],
  ['.svgz', GZIP],
  ['.tgz .crate', inGzip(TAR)],
  ['.txz', inCompressed('xz', TAR)],
  ['.tzst', inCompressed('zstd', TAR)],
  ['.tbz .tbz2', inCompressed('bzip2', TAR)],
  ['shadow shadow-', text.SHADOW, /^etc\/shadow-?$/],
  ['.yaml', text.PNPM_MODULES, /(?:^|\/)node_modules\/\.modules\.yaml$/],
  ['.json', text.PNPM_WORKSPACE, /(?:^|\/)node_modules\/\.pnpm-workspace-state(?:-v1)?\.json$/],
  [
    '.properties',
    text.MAVEN_PROPERTIES,
    /(?:^|\/)(?:META-INF\/maven\/[^/]+\/[^/]+|maven-archiver)\/pom\.properties$/,
  ],
  ['.repositories', text.MAVEN_PROPERTIES, /(?:^|\/)_remote\.repositories$/],
  ['.xml', text.MAVEN_METADATA, /(?:^|\/)maven-metadata-local\.xml$/],
  ['.gemspec', text.INSTALLED_GEMSPEC, /(?:^|\/)specifications\/[^/]+$/],
  ['history', text.CONDA_HISTORY, /(?:^|\/)conda-meta\/history$/],
  ['.json', text.UV_CACHE, /\.dist-info\/uv_cache\.json$/],
  ['RECORD', text.UV_RECORD, /\.dist-info\/RECORD$/],
];

const COMPRESSED = new Map<string, Compressor | 'gzip'>([
  ['.gz', 'gzip'],
  ['.xz', 'xz'],
  ['.zst', 'zstd'],
  ['.bz2', 'bzip2'],
]);

/** Downloads that their tool checks against a recorded checksum. They never differ, and must not be rewritten. */
const CHECKED_DOWNLOADS = exactMatcher([
  '**/{.yarn/{,berry/}cache,pkg/mod,{,.}cargo/registry,caches/modules-2}/*/**',
  '**/.yarn-tarball.tgz',
  '**/vendor/cache/*.gem',
  '**/virtualenv/seed/wheels/embed/*.whl',
]);

const ROWS_BY_ENDING = new Map<string, Row[]>();
for (const row of ROWS) {
  for (const ending of row[0].split(' '))
    ROWS_BY_ENDING.set(ending, [...(ROWS_BY_ENDING.get(ending) ?? []), row]);
}

const endingOf = (name: ByteString): string =>
  name.slice(Math.max(name.lastIndexOf('.'), name.lastIndexOf('/') + 1));

function uncompressedRule(name: ByteString, ending: string): StampRule | undefined {
  return ROWS_BY_ENDING.get(ending)?.find(([, , path]) => !path || path.test(cleanPath(name)))?.[1];
}

function compressedRule(compressor: Compressor | 'gzip', innerName: ByteString): StampRule | undefined {
  const inner = uncompressedRule(innerName, endingOf(innerName));
  // A compressed .pyc or text file is not what its tool reads.
  if (!inner?.isArchive) return compressor === 'gzip' ? GZIP : undefined;
  return compressor === 'gzip' ? inGzip(inner) : inCompressed(compressor, inner);
}

/** Nearly all the members of a jar have one ending, and so do the files of most directories. */
let lastWithoutRule = '.class';

/** The rule for a file in an image or in an archive. `name` need not be clean. */
export function ruleByName(name: ByteString): StampRule | undefined {
  if (name.endsWith(lastWithoutRule)) return undefined;
  const ending = endingOf(name);
  const compressor = COMPRESSED.get(ending);
  if (!compressor && !ROWS_BY_ENDING.has(ending) && ending.startsWith('.')) lastWithoutRule = ending;
  const rule = compressor
    ? compressedRule(compressor, name.slice(0, -ending.length))
    : uncompressedRule(name, ending);
  return rule && !CHECKED_DOWNLOADS.test(cleanPath(name)) ? rule : undefined;
}
