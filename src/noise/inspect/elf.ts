import { both, SIDES, type Both } from '../../base/sides.js';
import { Elf, ELF_MAGIC } from '../../formats/elf.js';
import { NO_DEBUG_DATA } from '../catalogue/contents.js';
import { GO_TRIM_PATHS } from '../catalogue/go.js';
import { temporaryFolderIn } from '../random-names.js';
import { binaryReasons } from './binary.js';
import { describeBinary } from './describe.js';
import {
  bothStartWith,
  explainedBy,
  firstDifference,
  masked,
  reason,
  type Explainer,
  type Reason,
} from './finding.js';

/** Go's list of modules and settings is at most a few pages long. */
const GO_INFO_REACH = 2 ** 16;

/** The lines that `go version -m` prints, split into those about the checkout and the rest. */
function goInfo(bytes: Buffer): { vcs: string[]; rest: string } {
  const at = bytes.lastIndexOf('build\t');
  const text = at < 0 ? '' : bytes.toString('latin1', Math.max(0, at - GO_INFO_REACH), at + 1024);
  const lines = text.match(/^(?:dep|build)\t[ -~\t]*/gm) ?? [];
  const isVcs = (line: string): boolean => line.startsWith('build\tvcs');
  return { vcs: lines.filter(isVcs), rest: lines.filter((line) => !isVcs(line)).join('\n') };
}

/** These lines differ in length, which moves other bytes, so the cause is only likely. */
function vcsDifference(versions: Both<Buffer>): string | undefined {
  const { a, b } = both((side) => goInfo(versions[side]));
  const differing = [...a.vcs, ...b.vcs].filter((line) => !a.vcs.includes(line) || !b.vcs.includes(line));
  const names = new Set(differing.map((line) => /vcs(\.\w{1,10})?/.exec(line)![0]));
  return a.rest === b.rest && names.size > 0
    ? `Go's build information differs in ${[...names].join(', ')}`
    : undefined;
}

function debugPath(tempPath: string | undefined, isGo: boolean): Reason {
  const remedy = isGo ? GO_TRIM_PATHS : tempPath?.startsWith('/tmp/pip-') ? NO_DEBUG_DATA : undefined;
  return reason('debug-path', 'the name of the temporary folder in which it was compiled', remedy);
}

export const explainElf: Explainer = (versions, { times }) => {
  if (!bothStartWith(versions, ELF_MAGIC)) return undefined;
  const vcs = vcsDifference(versions);
  if (vcs) return explainedBy('go-vcs', vcs);

  const elf = new Elf(versions.a);
  const ids = elf.buildIds();
  const isGo = ids.some(({ owner }) => owner.startsWith('Go'));
  const ranges = ids.map(({ range }) => range);
  const rest = { name: versions.name, ...both((side) => masked(versions[side], ranges)) };
  if (rest.a.equals(rest.b)) return explainedBy('build-id', 'the build ID', isGo ? GO_TRIM_PATHS : undefined);

  // The build ID is a hash of the rest, so it needs no cause and no fix of its own.
  const idDiffers = ranges.some(
    (range) => !versions.a.subarray(...range).equals(versions.b.subarray(...range)),
  );
  const temp = both((side) => temporaryFolderIn(versions[side])?.folder);
  const reasons = binaryReasons(rest, times)?.map((one) =>
    one.cause === 'temp-path' ? debugPath(temp.a, isGo) : one,
  );
  if (reasons) {
    const last = reasons.pop()!;
    return {
      reasons: [
        ...reasons,
        idDiffers ? { ...last, what: `${last.what}, with the build ID that follows` } : last,
      ],
    };
  }
  // A path also changes compressed debug data and the order of strings.
  const sameCode = (bytes: Both<Buffer>): boolean =>
    elf.sections.every(
      ({ start, end }) =>
        elf.sectionAt(start) !== '.text' || bytes.a.subarray(start, end).equals(bytes.b.subarray(start, end)),
    );
  if (SIDES.every((side) => temp[side]) && temp.a !== temp.b && elf.sections.length < 1000 && sameCode(rest))
    return { reasons: [debugPath(temp.a, isGo)] };
  const section = elf.sectionAt(firstDifference(rest.a, rest.b));
  return { unexplained: `${describeBinary(rest)}${section ? `, in section ${section}` : ''}` };
};
