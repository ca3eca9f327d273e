// Causes in zip, tar, ar and gzip files. The right remedy depends on the tool that wrote the archive.
import { addFlag, automatic, example, manual, runAfter, runBefore, SET_EPOCH, setArg } from '../remedy.js';
import type { Entries } from '../types.js';

const FIXED_TIME = '2000-01-01T00:00:00Z';
const TAR_OPTIONS = '--sort=name --mtime=@0';

/** Runs commands in an empty folder, and removes it afterwards. */
const inTempFolder = (commands: string): string => `(cd "$(mktemp -d)" && ${commands} && rm -rf "$PWD")`;

const GRADLE_SCRIPT =
  'allprojects { tasks.withType(AbstractArchiveTask) { preserveFileTimestamps = false; reproducibleFileOrder = true } }';

export const ARCHIVE_REMEDIES = {
  /** Wheels, gems and .deb files. */
  epoch: automatic([SET_EPOCH]),
  zip: automatic(
    [
      runAfter(
        inTempFolder(
          'unzip -q FILE && rm FILE && find . -exec touch -ht 200001010000 {} + && find . | LC_ALL=C sort | zip -qXy -@ FILE',
        ),
      ),
    ],
    {
      note: 'zip ignores SOURCE_DATE_EPOCH. Pack the archive again with fixed times and order (this needs unzip):',
    },
  ),
  jar: automatic(
    [
      runAfter(
        inTempFolder(
          `jar -xf FILE && jar --create --date=${FIXED_TIME} --file FILE --manifest META-INF/MANIFEST.MF .`,
        ),
      ),
    ],
    {
      note: `Give jar --create the option --date=${FIXED_TIME} (JDK 17 or later), or pack the file again with it:`,
    },
  ),
  /** Packing it again would lose a launch script, or compress a member that has to stay uncompressed. */
  noRepack: manual(
    `Fix the command that packs it. Give jar --create the option --date=${FIXED_TIME}.\nFor zip, set the times with touch first, and give it -X and a sorted list of files.`,
  ),
  maven: automatic([addFlag('mvn', `-Dproject.build.outputTimestamp=${FIXED_TIME}`)]),
  gradle: automatic(
    [
      runBefore(`echo '${GRADLE_SCRIPT}' > /tmp/reproducible.gradle`),
      addFlag('gradle', '-I /tmp/reproducible.gradle'),
    ],
    {
      note: 'For Gradle. You can also set these two properties in build.gradle.',
      fallback: manual('For a jar from any other tool:', [runAfter('strip-nondeterminism --type jar FILE')]),
    },
  ),
  tar: automatic([setArg('TAR_OPTIONS', TAR_OPTIONS)]),
  paxTar: automatic([setArg('TAR_OPTIONS', `${TAR_OPTIONS} --pax-option=delete=atime,delete=ctime`)]),
};

export const ARCHIVES = {
  'zip-times': {
    certainty: 'proved',
    title: 'Times in a zip, jar or wheel',
    remedy: ARCHIVE_REMEDIES.zip,
    leftBy: [
      // With -X or -@, the step is likely to set the times itself.
      { program: /^zip$/, unlessArg: /^-\w*[X@d]/, output: /\n(.+\.zip)$/m, writes: ['FILE'] },
      {
        program: /^jar$/,
        args: [/^(-?c\w*|--create)$/],
        unlessArg: /^--date/,
        output: /\n(?:--file=)?(.+\.[jw]ar)$/m,
        writes: ['FILE'],
        remedy: ARCHIVE_REMEDIES.jar,
      },
    ],
  },
  'zip-order': { certainty: 'proved', title: 'Order in a zip, jar or wheel', remedy: ARCHIVE_REMEDIES.zip },
  'tar-times': {
    certainty: 'proved',
    title: 'Times in a tar archive',
    remedy: ARCHIVE_REMEDIES.tar,
    leftBy: [
      {
        program: /^tar$/,
        args: [/^(-?[vzjJ]*c[vzjJpaf]*|--create)$/],
        unlessArg: /^--mtime/,
        unlessSet: ['TAR_OPTIONS'],
        output: /\n(?:--file=)?(.+\.(?:tar(?:\.\w+)?|t[gx]z))$/m,
        writes: ['FILE'],
      },
    ],
  },
  'tar-order': { certainty: 'proved', title: 'Order in a tar archive', remedy: ARCHIVE_REMEDIES.tar },
  'ar-times': {
    certainty: 'proved',
    title: 'Times in an ar archive',
    remedy: automatic([runAfter('objcopy --enable-deterministic-archives FILE')], {
      note: 'Give ar the modifier D, as in `ar rcsD`, or:',
    }),
  },
  'ar-order': {
    certainty: 'proved',
    title: 'Order in an ar archive',
    remedy: manual('Give ar its members in a fixed order:', [
      example('RUN ... ar rcsD FILE $(LC_ALL=C ls *.o)'),
    ]),
  },
  'gzip-header': {
    certainty: 'proved',
    title: 'Time or name in a gzip header',
    remedy: automatic([addFlag('gzip', '-n')], {
      fallback: automatic([runAfter('dd if=/dev/zero of=FILE bs=1 seek=4 count=4 conv=notrunc')], {
        note: 'If another tool writes the file, set the time in its header to zero:',
      }),
    }),
  },
} satisfies Entries;
