import { toText } from '../../../base/bytes.js';
import { LEVELS, type Level } from '../../../image/tree/levels.js';
import type { ImageContent } from '../../../image/result.js';
import type { Finding, Severity } from '../types.js';
import type { BuildClock } from './clock.js';
import type { Origins } from '../../../source/layers/index.js';

/** One image, with all that its rules need to know. */
export interface Subject {
  image: ImageContent;
  origins: Origins;
  clock: BuildClock;
  level: Level;
}

export interface Findings {
  own: Finding[];
  inherited: Finding[];
}

/** For what only `seenAt` and the levels above it can see. */
export function severityAt({ level }: Subject, seenAt: Level, severity: Severity = 'error'): Severity {
  return LEVELS.indexOf(level) <= LEVELS.indexOf(seenAt) ? severity : 'info';
}

/** Where a file is, and what made it. `layer` counts from 0. */
export function placeOf({ image, origins }: Subject, layer: number, path: string): Partial<Finding> {
  const origin = layer >= origins.baseLayers ? origins.fileOrigin(layer, toText(path)) : undefined;
  const own = layer >= origins.baseLayers ? origins.layers[layer]!.instruction : undefined;
  const instruction = own ?? (origin?.via[0] ?? origin?.step)?.instruction;
  const isFromStage = origin !== undefined && origin.via.length > 0;
  const { step } = image.layers[layer]!;
  return {
    line: instruction?.line,
    endLine: instruction?.endLine,
    path: toText(path),
    layer: layer + 1,
    step,
    madeBy: isFromStage ? { line: origin.step.instruction.line, path: origin.path } : undefined,
  };
}
