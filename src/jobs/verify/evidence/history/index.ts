// This folder matches the image's history to the Dockerfile. History is free text, so by itself it only warns.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { shorten } from '../../../../base/words.js';
import { splitPath } from '../../../../formats/tar/path.js';
import type { HistoryEntry } from '../../../../source/layers/index.js';
import { writesFiles } from '../../../../source/plan/stages.js';
import { givenArguments } from '../../../../source/recipe.js';
import type { Build } from '../build.js';
import type { Findings } from '../findings.js';
import { entryEndsWith, recordedCopy, shortName } from './history-text.js';
import type { OwnHistory } from './own-history.js';

/** Steps of one build are seldom further apart than this. */
const SAME_BUILD_SECONDS = 3600;

const endsBase = ({ keyword }: HistoryEntry): boolean => keyword === 'CMD' || keyword === 'ENTRYPOINT';

/** The folders, other than the root, that have a file which a layer wrote. */
function foldersOf({ image }: Build, layer: number): Set<string> {
  const files = image.layers[layer]?.changes.filter(({ after }) => after && after.type !== 'directory') ?? [];
  return new Set(files.map(({ path }) => splitPath(path)[0]).filter(Boolean));
}

/** Whether the step just before the Dockerfile's first one looks like a part of the same build. */
function seemsOwn(build: Build, entry: HistoryEntry, next: HistoryEntry): boolean {
  const { entries } = build.history;
  const between = entries.slice(entries.indexOf(entry) + 1, entries.indexOf(next) + 1);
  // buildah names the base image on the first step after it. Without --layers, 1.28 does so on the last step.
  if (build.history.mayBeBuildah && entries.some(({ base }) => base !== undefined))
    return [...between, ...entries.filter(({ layer }) => layer === next.layer)].every(
      (one) => one.base === undefined || entries.indexOf(one) <= entries.indexOf(entry),
    );
  if (entry.layer === 0 || between.some(endsBase)) return false;
  const [source] = recordedCopy(entry)?.words.split(' ') ?? [];
  if (source && /^\w/.test(source) && existsSync(join(build.evaluation.recipe.context, source))) return true;
  if (!(Math.abs(next.time - entry.time) < SAME_BUILD_SECONDS)) return false;
  const nextFolders = foldersOf(build, next.layer);
  const sharesFolder =
    entry.keyword !== 'RUN' && [...foldersOf(build, entry.layer)].some((one) => nextFolders.has(one));
  const followsBase = entries.slice(0, entries.indexOf(entry)).some(endsBase);
  return sharesFolder || followsBase;
}

/** On a base image, a first step that was removed from the Dockerfile looks just like the base image's last one. */
function checkStepBefore(build: Build, { entries: [first] }: OwnHistory, findings: Findings): void {
  const { history, target, steps, plan } = build;
  if (!first || target.fromNothing || steps.some(({ doubt }) => doubt)) return;
  const entry = history.entries.slice(0, history.entries.indexOf(first)).findLast(writesFiles);
  if (!entry || !seemsOwn(build, entry, first)) return;
  findings.warn(
    undefined,
    `the image's history has a step that is not in ${plan.file}: ${shorten(entry.step, 100)}. ` +
      'If it is not from the base image, the image is stale',
  );
}

function checkBaseName({ history, target }: Build, findings: Findings): void {
  const recorded = history.mayBeBuildah ? history.entries.findLast(({ base }) => base)?.base : undefined;
  const { base, baseDoubt, from } = target;
  if (
    !recorded ||
    baseDoubt ||
    base.kind !== 'image' ||
    base.pinned ||
    /^[0-9a-f]{12,64}$|^sha256:/.test(base.reference)
  )
    return;
  if (shortName(recorded) !== shortName(base.reference))
    findings.warn(
      from.instruction.line,
      `the image's history names another base image, ${shorten(recorded, 200)}`,
    );
}

/** buildah's OCI format has no HEALTHCHECK or SHELL, but the history still has their text. */
function checkDroppedSettings({ history, steps, settings }: Build, findings: Findings): void {
  for (const [keyword, field] of Object.entries({ HEALTHCHECK: 'Healthcheck', SHELL: 'Shell' })) {
    const own = steps.findLast(({ step }) => step.instruction.keyword === keyword);
    const entry = history.entries.findLast((one) => one.keyword === keyword);
    if (!history.mayBeBuildah || settings[field] || !own || own.doubt || !entry) continue;
    const { line, text } = own.step.instruction;
    if (!entryEndsWith(entry, keyword + text.slice(keyword.length)))
      findings.warn(line, `the image's history records another ${keyword}: ${shorten(entry.step, 100)}`);
  }
}

/**
 * All builders record an argument's value before the command of a RUN. BuildKit also does at its ARG, but up to
 * Docker 26 that is the default, even where a flag gave another value.
 */
function checkArguments(build: Build, own: OwnHistory, findings: Findings): void {
  const { entries } = build.history;
  const beforeFirst = entries.slice(0, entries.indexOf(own.entries[0]!));
  const given = givenArguments(build.evaluation.recipe);
  const records = entries
    .slice(beforeFirst.findLastIndex(writesFiles) + 1)
    .flatMap(({ raw }) => (/^(ARG |RUN \||\|)/.test(raw) ? `${raw} ` : []));
  for (const { step, doubt } of own.entries.length > 0 ? build.steps : []) {
    for (const [at, { text, doubts }] of (step.values ?? []).entries()) {
      const name = step.words[at]!.text;
      const texts = given.has(name) ? records.filter((one) => !one.startsWith('ARG ')) : records;
      const isRecorded = texts.some((recorded) => recorded.includes(` ${name}=`));
      if (doubt || !text || !isRecorded || texts.some((recorded) => recorded.includes(` ${name}=${text} `)))
        continue;
      // The values may be secret, so neither is shown.
      const difference = `the image's history records another value for ARG ${shorten(name, 200)}`;
      const reason = build.doubtOf([{ text, doubts }]);
      if (reason) findings.skip(step.instruction.line, `${difference}, and ${reason}`);
      else findings.warn(step.instruction.line, difference);
    }
  }
}

export function checkHistory(build: Build, own: OwnHistory, findings: Findings): void {
  if (!build.history.complete || build.image.platform.startsWith('windows')) return;
  checkBaseName(build, findings);
  checkDroppedSettings(build, findings);
  if (own.hasOtherSteps)
    return findings.warn(
      undefined,
      `the image's history has other RUN, COPY and ADD steps than ${build.plan.file}`,
    );
  for (const [{ step }, { entry, likeness }] of own.recorded) {
    const { keyword, line, heredocs } = step.instruction;
    if (likeness === 'different' && keyword === 'RUN')
      findings.warn(line, "the image's history records another command for this RUN");
    else if (likeness === 'different')
      findings.warn(line, `the image's history records another ${keyword} here: ${shorten(entry.step, 100)}`);
    else if (likeness === 'unknown' && keyword === 'RUN' && heredocs.length > 0)
      findings.skip(line, "the builder did not record this RUN's script in the history");
  }
  checkArguments(build, own, findings);
  if (own.fits) checkStepBefore(build, own, findings);
}
