// What the ignore files leave out of a build, and which of their rules match nothing.
import { toText } from '../base/bytes.js';
import { DscError } from '../base/errors.js';
import type { Filter } from '../base/glob/filter.js';
import type { Rule } from '../base/glob/rule.js';
import { byContextAndPath } from './checksum.js';
import type { Entry } from './context/disk.js';
import { View } from './context/view.js';
import type { IgnoredFiles, IgnoreRule } from './result.js';
import type { Evaluation } from './source.js';

const describe = ({ pattern, negated, line }: Rule): IgnoreRule => ({
  rule: (negated ? '!' : '') + toText(pattern),
  line: line!,
});

/** A directory of which nothing is left stands for all that is in it. */
function leftOutBelow(view: View): View[] {
  return view.children().flatMap((child) => (child.present ? leftOutBelow(child) : child));
}

/** Takes from `unused` the rules that match something. It enters a directory only for a rule that is still there. */
function strikeMatching(directory: Entry, filter: Filter, unused: Set<Rule>): void {
  const open = filter.rulesOpenBelow.filter((rule) => unused.has(rule));
  if (open.length === 0) return;
  try {
    for (const [name, entry] of directory.disk.childrenOf(directory)) {
      const child = filter.child(name);
      for (const rule of child.rulesMatching) unused.delete(rule);
      if (entry.type === 'directory') strikeMatching(entry, child, unused);
    }
  } catch (error) {
    if (!(error instanceof DscError)) throw error;
    // An ignored directory need not be readable. A rule that could match in it is not reported.
    for (const rule of open) unused.delete(rule);
  }
}

/** One item for the build context, and one for each named context that the build reads through an ignore file. */
export function ignoredFiles(...evaluations: Evaluation[]): IgnoredFiles[] {
  const { source, plan, recipe } = evaluations[0]!;
  if (!plan) return [];
  const selector = source.selector(plan);
  const reads = evaluations.flatMap(({ parts }) =>
    parts.flatMap(({ part }) => part.reads.filter(({ how }) => how !== 'extra')),
  );
  const contexts = [{ name: '', path: recipe.context }, ...reads.map(({ context }) => context)];
  return [...new Map(contexts.map((context) => [context.name, context])).values()].flatMap((context) => {
    const file = selector.ignoreFileFor({ context, how: 'copy' });
    if (!file?.rules.length) return [];
    const { root } = source.disks.at(context);
    const leftOut = leftOutBelow(new View(root, [file.filter])).sort((a, b) =>
      byContextAndPath(a.entry, b.entry),
    );
    const unused = new Set(file.filter.rulesOpenBelow);
    strikeMatching(root, file.filter, unused);
    return {
      ignoreFile: file.path,
      ...(context.name !== '' && { context: context.name }),
      paths: leftOut.map(({ entry, filters }) => ({
        path: toText(entry.path),
        type: entry.type,
        ...describe(filters[0]!.decidedBy!),
      })),
      unusedRules: file.rules.filter((rule) => unused.has(rule)).map(describe),
    };
  });
}
