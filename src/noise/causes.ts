// Every cause that compare names, beside those of rules.ts.
import { EPOCH_FIX, NOISE_RULES, PYC_FIX } from './path-rules.js';

/** `proved`: the bytes show it. `likely`: the path or the place suggests it. */
export type Certainty = 'unexplained' | 'likely' | 'proved';

export interface Cause {
  id: string;
  certainty: Certainty;
  title: string;
  fix: string;
}

type Row = readonly [Certainty, title: string, fix: string];

const TAR_FIX = 'ARG TAR_OPTIONS="--sort=name --mtime=@0"';
const ZIP_FIX =
  '# In the folder that is packed, in place of the zip command:\n' +
  'RUN ... && find . -exec touch -ht 200001010000 {} + && find . | LC_ALL=C sort | zip -qX -@ FILE';
const AR_FIX = 'RUN ... ar rcsD FILE $(LC_ALL=C ls *.o)';
const UMASK_FIX =
  '# Run `chmod -R go=u-w .` in the checkout before the build, or state the mode:\nCOPY --chmod=644 ...';
const SAME_BUILDER = '# Build both with the same builder, in the same version and with the same flags.';
const TIMES_FIX = {
  buildkit:
    '# docker buildx build --build-arg SOURCE_DATE_EPOCH=0 --output type=oci,dest=image.tar,rewrite-timestamp=true .',
  buildah: '# buildah build --timestamp 0 .',
};

export type Builder = keyof typeof TIMES_FIX;

/** The builder's setting that fixes the times in layers and config. */
export function timesFix(builder?: Builder): string {
  return builder ? TIMES_FIX[builder] : Object.values(TIMES_FIX).join('\n');
}

/** Most important first. Where several explain one file together, the first is named. FILE stands for its path. */
const TABLE = {
  unexplained: [
    'unexplained',
    'No known cause',
    '# Check the source and the step. --patch shows text diffs; --extract DIR writes the files for diffoscope.',
  ],
  'missing-image': [
    'proved',
    'An image that one side lacks',
    '# Build the same platforms, or pick one image with --platform or PATH:NAME.',
  ],
  'base-image': ['likely', 'The base images differ', 'FROM IMAGE@sha256:DIGEST'],
  'package-drift': ['proved', 'Packages in other versions', '# Pin the versions.'],
  'layer-split': [
    'proved',
    'Layers that are split or ordered differently',
    '# Keep the steps in one order, and give buildah --layers. Or compare with --level runtime.',
  ],
  'strict-umask': ['likely', 'Modes that a strict umask would explain', UMASK_FIX],
  umask: ['proved', 'Modes set by the umask', UMASK_FIX],
  'config-date': [
    'proved',
    'Dates in the config',
    '# Leave the date out, or give that of the commit: --build-arg NAME="$(git log -1 --format=%cI)"',
  ],
  'env-order': [
    'proved',
    'Environment variables in another order',
    '# Set them in one order, and build both with the same builder.',
  ],
  'line-order': [
    'proved',
    'Lines in another order',
    '# Sort what the file is made from or, where its order means nothing:\nRUN ... && LC_ALL=C sort -o FILE FILE',
  ],
  'line-ends': [
    'proved',
    'Line ends',
    "# Put `* text=auto eol=lf` in .gitattributes, or:\nRUN ... && sed -i 's/\\r$//' FILE",
  ],
  'text-dates': [
    'proved',
    'Dates in text',
    `# Leave the date out, or write it with: date -u -d "@$SOURCE_DATE_EPOCH"\n${EPOCH_FIX}`,
  ],
  compression: [
    'proved',
    'The same content, compressed differently',
    '# Pin the version of the compressor, and give it the same level.',
  ],
  'build-id': [
    'proved',
    'ELF build ID',
    '# Compile with -ffile-prefix-map=$PWD=. and link with --build-id=sha1, or:\nRUN ... && objcopy -R .note.gnu.build-id FILE',
  ],
  'pyc-time': ['proved', 'Source times in .pyc headers', PYC_FIX],
  'shadow-day': ['proved', 'The day of the build in /etc/shadow', EPOCH_FIX],
  'zip-times': ['proved', 'Times in a zip, jar or wheel', ZIP_FIX],
  'zip-order': ['proved', 'Order in a zip, jar or wheel', ZIP_FIX],
  'tar-times': ['proved', 'Times in a tar archive', TAR_FIX],
  'tar-order': ['proved', 'Order in a tar archive', TAR_FIX],
  'ar-times': ['proved', 'Times in an ar archive', AR_FIX],
  'ar-order': ['proved', 'Order in an ar archive', AR_FIX],
  'gzip-header': ['proved', 'Time or name in a gzip header', 'RUN ... gzip -n ...'],
  'file-times': ['proved', 'File times', timesFix()],
  'entry-order': ['proved', 'Order of entries in a layer', SAME_BUILDER],
  'idle-entries': ['proved', 'Entries and layers that the content level does not count', SAME_BUILDER],
  'tar-format': ['proved', 'Tar header dialect', SAME_BUILDER],
  'build-time': ['proved', 'Build times in the config', timesFix()],
  'builder-fields': ['proved', 'Builder, host and history fields in the config', SAME_BUILDER],
  'config-form': [
    'proved',
    'Spelling of the config',
    '# Copy images unconverted: skopeo copy --preserve-digests',
  ],
} as const satisfies Record<string, Row>;

export type CauseId = keyof typeof TABLE;

export const CAUSES = Object.fromEntries(
  Object.entries(TABLE).map(([id, [certainty, title, fix]]): [string, Cause] => [
    id,
    { id, certainty, title, fix },
  ]),
) as Record<CauseId, Cause>;

/** The rules for which the path alone is a likely cause. */
export const RULE_CAUSES: ReadonlyMap<string, Cause> = new Map(
  NOISE_RULES.filter(({ varies }) => varies !== 'by-content').map(({ id, title, reason, fix }) => [
    id,
    { id, certainty: 'likely', title: `${title}: ${reason}`, fix },
  ]),
);

const OWN = Object.keys(TABLE);
// Rules concern what is in the files, so they come before the causes of the levels above `content`.
const RANKS = new Map(
  OWN.toSpliced(OWN.indexOf('file-times'), 0, ...RULE_CAUSES.keys()).map((id, at) => [id, at]),
);

export const byImportance = (a: Cause, b: Cause): number => RANKS.get(a.id)! - RANKS.get(b.id)!;
