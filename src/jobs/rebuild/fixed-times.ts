// The levels `exact` and `layers` include the time of every file. Docker makes those repeatable only when BuildKit
// exports the image with `rewrite-timestamp`, and cannot load such an image into its store.
import type { ImageContent } from '../../image/result.js';
import { givenArguments, withFlags } from '../../source/recipe.js';
import { givesFlag, valuesOfFlag } from './arguments.js';
import { flagsOf, queryBuilder } from './builders.js';
import type { Request } from './request.js';
import type { RebuildOptions } from './types.js';

const EPOCH = 'SOURCE_DATE_EPOCH';
const CANNOT_REWRITE =
  'this Docker cannot give files a fixed time, so its builds differ at the levels exact and layers. ' +
  'That needs buildx, and either the containerd image store or a builder of its own: `docker buildx create --name NAME`, ' +
  'then add `-- --builder NAME`. Otherwise use --level content, or run `dsc normalize` on the saved image';

async function canExportFile(
  { builder }: Request,
  { builderArgs = [], signal }: RebuildOptions,
): Promise<boolean> {
  if (!(await flagsOf(builder, 'build', signal)).has('--load')) return false;
  const store = await queryBuilder(builder, ['info', '--format', '{{json .DriverStatus}}'], signal);
  if (store.lines.some((line) => line.includes('io.containerd.snapshotter'))) return true;
  // `docker build` uses another builder only if it is named.
  const name = valuesOfFlag(builderArgs, '--builder').at(-1) ?? process.env.BUILDX_BUILDER;
  const { lines } = name ? await queryBuilder(builder, ['buildx', 'inspect', name], signal) : { lines: [] };
  return lines.some((line) => /^Driver:\s+(?!docker$)\S+$/.test(line));
}

function givenEpoch({ recipe }: Request, { builderArgs = [] }: RebuildOptions): string | undefined {
  const afterDashes = valuesOfFlag(builderArgs, '--build-arg').findLast((value) =>
    value.startsWith(`${EPOCH}=`),
  );
  return afterDashes?.slice(EPOCH.length + 1) ?? givenArguments(recipe).get(EPOCH);
}

/** buildx also takes it from the environment. */
export function epochOf(request: Request, options: RebuildOptions): string | undefined {
  return givenEpoch(request, options) ?? (process.env[EPOCH] || undefined);
}

/** A release whose last layer has a later time was not rewritten, and a rewritten rebuild could never match it. */
function wasRewritten({ layers }: ImageContent, epoch: string | undefined): boolean {
  return epoch !== undefined && (layers.at(-1)?.entries ?? []).every(({ mtime }) => mtime <= Number(epoch));
}

/** The request, changed so that Docker writes fixed times, if the level needs that. */
export async function withFixedTimes(
  request: Request,
  options: RebuildOptions,
  released?: ImageContent,
): Promise<Request> {
  const { level, builderArgs = [] } = options;
  if (request.builder.name !== 'docker' || (level !== 'exact' && level !== 'layers')) return request;
  const outputs = valuesOfFlag(builderArgs, '--output', '-o');
  const onlyAsksToRewrite = (output: string): boolean =>
    /rewrite-timestamp=true/.test(output) && !/dest=|push=|type=registry/.test(output);
  if (!outputs.every(onlyAsksToRewrite) || givesFlag(builderArgs, '--push', '--load')) return request;
  const epoch = epochOf(request, options);
  if (released && !wasRewritten(released, epoch)) return request;
  if (!(await canExportFile(request, options)))
    return { ...request, warnings: [...request.warnings, CANNOT_REWRITE] };
  const fixedTime = epoch ?? '0';
  if (givenEpoch(request, options) !== undefined) return { ...request, fixedTime };
  return { ...request, recipe: withFlags(request.recipe, { buildArgs: { [EPOCH]: fixedTime } }), fixedTime };
}
