// Every rule by its id. The ids are stable. Those about files are also the causes that compare names.
import { NOISE_RULES } from '../../noise/path-rules.js';

const OWN_RULES = {
  'unpinned-base': 'An image that is not pinned by digest',
  'unchecked-add': 'A remote ADD without a checksum',
  'unpinned-git': 'A git source that is not pinned to a commit',
  'unpinned-apt': 'apt packages without versions or a snapshot',
  'unpinned-apk': 'apk packages without versions',
  'unpinned-dnf': 'RPM packages without versions or a snapshot',
  'unpinned-pip': 'Python packages without versions or a lock file',
  'unpinned-npm': 'npm packages without versions or a lock file',
  'download-to-shell': 'A download that is run without a checksum',
  'copy-git': 'A copy of .git',
  'gzip-header': 'The time of the build in a gzip header',
  'zip-times': 'The time of the build in a zip, jar or wheel',
  'tar-times': 'The time of the build in a tar archive',
  'ar-times': 'The time of the build in a static library',
  'text-dates': 'The date of the build in a file',
  'binary-time': 'The time of the build as a binary number',
  'config-date': 'A date in a label or variable',
  'file-times': 'File times from the build',
  'build-time': 'The time of the build in the config',
  'host-fields': "The builder's own fields in the config",
} as const;

export type OwnRule = keyof typeof OWN_RULES;

export const RULE_TITLES: ReadonlyMap<string, string> = new Map([
  ...Object.entries(OWN_RULES),
  ...NOISE_RULES.map(({ id, title }) => [id, title] as const),
]);
