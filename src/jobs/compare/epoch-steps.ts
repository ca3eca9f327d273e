import { arrayOr, objectOr, stringOr } from '../../base/json.js';
import { stepText } from '../../image/manifest/history.js';
import type { ImageContent } from '../../image/result.js';

const SETS_EPOCH = /\bSOURCE_DATE_EPOCH=\d/;

/** For each layer: whether the history shows that its step ran with SOURCE_DATE_EPOCH set. */
export function layersWithEpoch({ config, layers }: ImageContent): boolean[] {
  const steps = new Set<string | undefined>();
  let inEnv = false;
  for (const entry of arrayOr(config.history)) {
    const text = stringOr(objectOr(entry).created_by) ?? '';
    const step = stepText(text);
    inEnv ||= step.startsWith('ENV ') && SETS_EPOCH.test(step);
    if (step.startsWith('RUN ') && (inEnv || SETS_EPOCH.test(text))) steps.add(step);
  }
  return layers.map(({ step }) => steps.has(step));
}
