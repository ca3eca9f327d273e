// Every rule by its id. The ids are stable. Those about files are the causes of the catalogue, which compare names too.
import { CAUSES } from '../../noise/causes.js';
import { ECOSYSTEMS, ruleOf } from './dockerfile/installers/table.js';

/** The rules that are not causes of the catalogue. */
export const OWN_RULES: Record<string, string> = {
  'unpinned-base': 'An image that is not pinned by digest',
  'unchecked-add': 'A remote ADD without a checksum',
  'unchecked-download': 'A download without a checksum',
  'download-to-shell': 'A download that is run without a checksum',
  'unpinned-git': 'A git source that is not pinned to a commit',
  'copy-git': 'A copy of .git',
  'unlocked-dependencies': 'Pinned packages whose dependencies are not pinned',
  ...Object.fromEntries(
    Object.entries(ECOSYSTEMS).map(([name, { packages }]) => [
      ruleOf(name),
      `${packages} that are not pinned`,
    ]),
  ),
  'binary-time': 'The time of the build as a binary number',
  'host-fields': "The builder's own fields in the config",
};

export const RULE_TITLES: ReadonlyMap<string, string> = new Map([
  ...Object.values(CAUSES).map(({ id, title }) => [id, title] as const),
  ...Object.entries(OWN_RULES),
]);
