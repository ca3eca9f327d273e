// Differences that come from the builder and not from the Dockerfile. They are known by their place.
import { SIDES, type Both } from '../../base/sides.js';
import type { ImageContent } from '../../image/result.js';
import { CAUSES, type Cause } from '../../noise/causes.js';
import { aspectsOf } from './aspects.js';
import type { FileDifference } from './files.js';

/** Where builders mount the host's resolver, their marker files and secrets during a RUN. */
const MOUNT_POINT =
  /^(?:(?:run|mnt|var\/run|var\/lib|usr\/lib\/systemd)\/(?:.+\/)?[\w.-]*resolv\.conf|run\/(?:\.containerenv|secrets(?:\/.+)?|buildkit(?:\/.+)?|systemd(?:\/resolve)?)|\.dockerenv)$/;

function isMountStub({ path, a, b }: FileDifference): boolean {
  const only = a && b ? undefined : (a ?? b)!;
  return (only?.type === 'directory' || (only?.type === 'file' && only.size === 0)) && MOUNT_POINT.test(path);
}

function isWorkdirDifference(images: Both<ImageContent>, { a, b, layer, later }: FileDifference): boolean {
  const stepOf = (side: 'a' | 'b'): string => images[side].layers[layer[side] ?? -1]?.step ?? '';
  if ([a, b].some((node) => node && node.type !== 'directory')) return false;
  if (!SIDES.some((side) => stepOf(side).startsWith('WORKDIR '))) return false;
  return a && b ? aspectsOf(a, b).every(({ name }) => name === 'owner') : later !== undefined;
}

export function builderCause(images: Both<ImageContent>, file: FileDifference): Cause | undefined {
  if (isMountStub(file)) return CAUSES['mount-stub'];
  if (!isWorkdirDifference(images, file)) return undefined;
  return CAUSES[file.later ? 'workdir-layer' : 'workdir-owner'];
}
