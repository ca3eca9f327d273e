// Gives the rebuild the base images that the release had. The provenance only supplies digests: the names of the
// images come from the user's Dockerfile.
import { DscError } from '../../../base/errors.js';
import { imagesUsed, type Provenance } from '../../../image/provenance.js';
import { DIGEST, fullName, parseImageName } from '../../../image/store/registry/name.js';
import { flagsOf, queryBuilder } from '../builders.js';
import { planOf, type Request } from '../request.js';
import type { RebuildOptions } from '../types.js';

/** The same for two spellings of one name. Undefined for what is no name. */
function normalName(text: string): string | undefined {
  try {
    return fullName(parseImageName(decodeURIComponent(text)));
  } catch (error) {
    if (error instanceof DscError || error instanceof URIError) return undefined;
    throw error;
  }
}

function digestsByName(provenance: Provenance): Map<string | undefined, string> {
  return new Map(
    imagesUsed(provenance).flatMap(({ reference, digest }) => {
      const key = normalName(reference);
      return key && DIGEST.test(digest) ? [[key, digest]] : [];
    }),
  );
}

function unpinnedImages(request: Request, options: RebuildOptions): string[] {
  const steps = planOf(request, options)?.stages.flatMap((stage) => stage.steps) ?? [];
  const origins = steps.flatMap((step) => step.origins);
  return [
    ...new Set(
      origins.flatMap((one) => (one.kind === 'image' && !one.pinned && !one.given ? one.reference : [])),
    ),
  ];
}

/** An image that exists only in Docker's store cannot be named by its digest: BuildKit would ask the registry. */
async function isInStore(
  reference: string,
  digest: string,
  { builder }: Request,
  signal?: AbortSignal,
): Promise<boolean> {
  if (builder.name !== 'docker') return false;
  const format = '{{.Id}} {{.RepoDigests}}';
  const { lines } = await queryBuilder(builder, ['image', 'inspect', '--format', format, reference], signal);
  return lines.some((line) => line.includes(digest));
}

export async function pinBaseImages(
  provenance: Provenance,
  request: Request,
  options: RebuildOptions,
): Promise<{ flags: string[]; notTaken: string[] }> {
  const { signal, builderArgs = [] } = options;
  const digests = digestsByName(provenance);
  const pins: [string, string][] = [];
  for (const reference of unpinnedImages(request, options)) {
    const digest = digests.get(normalName(reference));
    const isReplaced = builderArgs.some((word) =>
      word.replace('--build-context=', '').startsWith(`${reference}=`),
    );
    if (!digest || isReplaced) continue;
    if (builderArgs.includes('--pull') || !(await isInStore(reference, digest, request, signal)))
      pins.push([reference, digest]);
    else options.onStatus?.(`${reference} is the base image of the release: ${digest}`);
  }
  if (pins.length > 0 && !(await flagsOf(request.builder, 'build', signal)).has('--build-context'))
    return {
      flags: [],
      notTaken: pins.map(([name, digest]) => `FROM ${name}@${digest} (this builder has no --build-context)`),
    };
  return {
    flags: pins.map(([name, digest]) => `--build-context=${name}=docker-image://${name}@${digest}`),
    notTaken: [],
  };
}
