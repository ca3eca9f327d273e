import { DscError } from '../base/errors.js';
import type { WorkOptions } from '../base/work-options.js';
import type { RegistryOptions } from '../image/store/registry/options.js';
import type { Plan } from './plan/types.js';
import type { SourceImage } from './result.js';
import { cut, shown } from './text.js';

export interface ResolveOptions {
  /** How `resolveBases` reaches registries. */
  registry?: RegistryOptions;
}

/** The images that the plan's stages start from or copy from. */
export function imagesOf(plan: Plan | undefined, digests: ReadonlyMap<string, string>): SourceImage[] {
  const steps = (plan?.stages ?? []).flatMap((stage) => stage.steps);
  return steps.flatMap(({ instruction: { line }, origins }) =>
    origins.flatMap((origin) => {
      if (origin.kind !== 'image') return [];
      const digest = origin.pinned ? cut(origin.reference, '@')[1] : digests.get(origin.reference);
      return { line, reference: shown(origin.reference), ...(digest && { digest }) };
    }),
  );
}

/** Adds to `digests` the present one of each image that is not pinned. */
export async function resolveImages(
  plan: Plan,
  digests: Map<string, string>,
  options: ResolveOptions & WorkOptions,
): Promise<void> {
  for (const { line, reference, digest } of imagesOf(plan, digests)) {
    if (digest !== undefined || digests.has(reference)) continue;
    const { resolveDigest } = await import('../image/store/registry/index.js');
    try {
      digests.set(reference, await resolveDigest(reference, options));
    } catch (error) {
      throw error instanceof DscError ? error.at(`${plan.file}:${line}`) : error;
    }
  }
}
