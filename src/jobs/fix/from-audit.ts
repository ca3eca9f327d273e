// Fixes a Dockerfile without building it, from what audit predicts: `--no-build`.
import { readSoundImages } from '../../image/read.js';
import { unprovedEdits } from '../../source/edit/unproved.js';
import { imagesOf } from '../../source/images.js';
import { lineage } from '../../source/plan/stages.js';
import { audit, type Finding } from '../audit/index.js';
import { editsOf, idOf, type Candidate } from './candidate.js';
import type { Job, Outcome } from './job.js';
import { imagePins, unpinnedImages } from './pin-images.js';
import { namesPackages, packagePins } from './pin-packages.js';
import { appliedEdits } from './summary.js';
import type { RemainingCause } from './types.js';

async function pinsFor(job: Job, findings: Finding[]): Promise<Candidate[]> {
  const { editor, options, onWarning } = job;
  const digests = await imagePins(editor, await unpinnedImages(editor.plan, options), undefined, onWarning);
  const lines = lineage(editor.plan).flatMap(({ steps }) => steps.map(({ instruction }) => instruction.line));
  const packages = findings.filter((finding) => namesPackages(finding) && lines.includes(finding.line!));
  if (packages.length === 0) return digests.flat();
  if (options.image === undefined) {
    onWarning('without a build, packages are pinned only if --image gives their versions');
    return digests.flat();
  }
  const reading = await readSoundImages(options.image, options);
  return [...digests.flat(), ...(await packagePins(job, packages, reading).finally(() => reading.close()))];
}

/** Tells whether the pins leave nothing of a finding. They add no lines, so line numbers stay the same. */
function pinChecker({ source, editor }: Job, pins: Candidate[]): (finding: Finding) => boolean {
  const edits = editsOf(pins);
  const images = imagesOf(source.plan(undefined, { text: editor.apply(edits) }), new Map());
  return ({ rule, line, packages }) => {
    if (rule === 'unpinned-base') return images.every((image) => image.line !== line || image.digest);
    const pinned = edits.flatMap((one) =>
      one.line === line && one.edit.kind === 'pin' ? one.edit.from : [],
    );
    return packages !== undefined && packages.length > 0 && packages.every((name) => pinned.includes(name));
  };
}

function remainingOf(findings: Finding[]): RemainingCause[] {
  const groups = new Map<string, RemainingCause>();
  for (const { rule, line, message, fix, path, field } of findings) {
    const key = `${rule} ${line}`;
    if (!groups.has(key))
      groups.set(key, { cause: rule, title: message, ...(line && { line }), places: [], decision: fix });
    groups.get(key)!.places.push(...[path ?? field ?? []].flat());
  }
  return [...groups.values()];
}

export async function fixFromAudit(job: Job): Promise<Outcome> {
  const { recipe, editor, options, onWarning } = job;
  const result = await audit({ source: recipe, image: options.image }, options);
  result.warnings.forEach(onWarning);
  const findings = result.findings.filter(({ severity }) => severity !== 'info');
  const pins = options.pin ? await pinsFor(job, findings) : [];
  const candidates = new Map(pins.map((pin) => [idOf(pin.edits), pin]));
  const isPinned = pinChecker(job, pins);
  // Thousands of files can share one step and one remedy.
  const edited = new Map<string, boolean>();
  const left = findings.filter((finding) => {
    const { rule, line, remedy } = finding;
    if (isPinned(finding)) return false;
    const group = JSON.stringify([rule, line, remedy]);
    if (!edited.has(group)) {
      const edits = unprovedEdits(editor, finding);
      if (edits.length > 0)
        candidates.set(idOf(edits), { edits, causes: [rule], targets: new Set(), alsoChanges: [] });
      edited.set(group, edits.length > 0);
    }
    return !edited.get(group);
  });
  const kept = [...candidates.values()];
  return {
    holds: false,
    builds: 0,
    edits: appliedEdits(editor, kept),
    reverted: [],
    remaining: remainingOf(left),
    changes: [],
    text: editor.apply(editsOf(kept)),
  };
}
