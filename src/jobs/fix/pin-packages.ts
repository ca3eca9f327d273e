// `--pin` for packages: gives each package that an install command names the version that the build installed.
import { toText } from '../../base/bytes.js';
import { MANAGERS } from '../../image/packages/index.js';
import { installedPackages, type InstalledPackage } from '../../image/packages/installed.js';
import type { Manager } from '../../image/packages/manager.js';
import type { Reading } from '../../image/result.js';
import type { StepEdit } from '../../source/edit/index.js';
import type { Finding } from '../audit/index.js';
import { pinCandidate, type Candidate } from './candidate.js';
import type { Job } from './job.js';

/** By the rule of audit that finds the packages. */
const MANAGER_NAMES: Record<string, Manager['name']> = {
  'unpinned-apt': 'dpkg',
  'unpinned-apk': 'apk',
  'unpinned-dnf': 'rpm',
  'unpinned-zypper': 'rpm',
  'unpinned-pip': 'python',
  'unpinned-npm': 'npm',
  'unpinned-gem': 'gem',
  'unpinned-conda': 'conda',
};

/** A name, with Python's extras or Debian's architecture, and then a range or a tag that the version replaces. */
const REQUEST = /^(@?\w[\w.+/-]*)(\[[\w,.-]+\]|:[a-z]\w*)?(?:$|[@=<>~!])/;
/** The version comes from the image. Anything else than these characters is not a version. */
const VERSION = /^\d[\w.+:~!^-]*$/;

const comparable = (name: string): string => name.toLowerCase().replace(/[-_.]+/g, '-');

/** The pinned word, or undefined if the image has no version of the package or several. */
function pinnedWord(word: string, manager: Manager, installed: InstalledPackage[]): string | undefined {
  const [, name, suffix = ''] = REQUEST.exec(word) ?? [];
  if (!name) return undefined;
  const same = (other: string): boolean =>
    manager.name === 'python' ? comparable(other) === comparable(name) : other === name;
  // The package that a command names is not inside another one.
  const outermost = installed.filter(({ record }) => !/node_modules\/.*node_modules\//.test(record));
  const versions = new Set(outermost.filter((one) => same(toText(one.name))).map(({ version }) => version));
  const [version = ''] = versions;
  return versions.size === 1 && VERSION.test(version) ? manager.pin(name + suffix, version) : undefined;
}

export const namesPackages = ({ rule, packages }: Finding): boolean =>
  rule in MANAGER_NAMES && packages !== undefined;

/** `reading` is an image that the steps of these findings went into. */
export async function packagePins(
  { editor, source, onWarning }: Job,
  findings: Finding[],
  reading: Reading,
): Promise<Candidate[]> {
  if (findings.length === 0) return [];
  const candidates: Candidate[] = [];
  const installed = await installedPackages(reading.images[0]!, { reading, limits: source.limits });
  for (const { rule, line, packages = [] } of findings) {
    const manager = MANAGERS.find(({ name }) => name === MANAGER_NAMES[rule])!;
    const edits = packages.flatMap((from): StepEdit[] => {
      const to = pinnedWord(from, manager, installed.get(manager) ?? []);
      const edit: StepEdit[] = to ? [{ line: line!, edit: { kind: 'pin', from, to } }] : [];
      if (editor.changes(edit).length > 0) return edit;
      const why = to
        ? `it is not written out in the step. Pin it yourself as ${to}`
        : 'the image does not have exactly one version of it';
      onWarning(`${editor.plan.file}:${line}: ${from} is not pinned: ${why}`);
      return [];
    });
    if (edits.length > 0) candidates.push(pinCandidate(rule, edits));
  }
  return candidates;
}
