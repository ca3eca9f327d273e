// What `COPY --exclude` leaves out. BuildKit matches its patterns from the source, and buildah from the context's root.
import type { ByteString } from '../../../../base/bytes.js';
import { Filter } from '../../../../base/glob/filter.js';
import { parseRule } from '../../../../source/context/ignore-file.js';
import { flagValues } from '../../../../source/dockerfile/instruction.js';
import type { Step } from '../../../../source/plan/types.js';
import type { Build } from '../build.js';

/** A file, by its path from the source of the COPY and from the root of its context or stage. */
interface Candidate {
  relative: ByteString;
  /** Absent for a heredoc, or a member of an archive. */
  fromRoot: ByteString | undefined;
  /** Whether the source names the file itself. */
  single: boolean;
}

/** True if it is left out, false if it is copied, and undefined if builders differ. */
export type Exclusion = (candidate: Candidate) => boolean | undefined;

export function exclusionOf({ history, byTestedBuildah }: Build, { instruction }: Step): Exclusion {
  const rules = flagValues(instruction, 'exclude').flatMap((text) => parseRule(text, 'buildkit'));
  if (rules.length === 0) return () => false;
  const filter = Filter.of(rules, 'buildkit');
  const hides = (path: ByteString): boolean => filter.at(path.split('/')).hidden;
  const isPlain = rules.every(({ negated, pattern }) => !negated && !pattern.startsWith('/'));
  return ({ relative, fromRoot, single }) => {
    if (fromRoot === undefined) return undefined;
    const fromSource = hides(relative);
    if (history.byBuildKit) return single && fromSource ? undefined : fromSource;
    if (!isPlain || (single && hides(fromRoot))) return undefined;
    return byTestedBuildah || fromSource === hides(fromRoot) ? hides(fromRoot) : undefined;
  };
}
