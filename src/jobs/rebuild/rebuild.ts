import { DscError } from '../../base/errors.js';
import { compare, type Comparison } from '../compare/index.js';
import { readSoundLayers } from '../../image/read.js';
import { sourceChecksum, type SourceRecipe } from '../../source/index.js';
import { record } from '../verify/record.js';
import type { Recording } from '../verify/record-result.js';
import { prepareBuilds, runBuilds, type Side } from './run-builds.js';
import { prepareRequest, type Request } from './request.js';
import { localContexts } from './second-checkout.js';
import type { Rebuild, RebuildOptions } from './types.js';
import { inWorkspace } from './workspace.js';

/** Replaces the paths of the temporary image files, which no longer exist when the user reads the text. */
function relabel(text: string, sides: Side[]): string {
  return sides.reduce(
    (result, { input, label }) => (input === '-' ? result : result.replaceAll(input, () => label)),
    text,
  );
}

/** A released image may contain more platforms than the one that was built. */
async function platformOf(
  { input }: Side,
  { jobs, limits, signal }: RebuildOptions,
): Promise<string | undefined> {
  const reading = await readSoundLayers(input, { jobs, limits, signal });
  await reading.close();
  return reading.images[0]?.platform;
}

function foldedLayerHint({ builder }: Request, { differences }: Comparison): string[] {
  const folded =
    builder.name === 'buildah' && differences.some(({ step }) => /; (?:RUN|COPY|ADD) /.test(step ?? ''));
  return folded
    ? ['buildah put all the steps in one layer. To see which step made each file, add: -- --layers']
    : [];
}

async function recordBuild(
  { recipe }: Request,
  built: Side,
  checksum: string,
  options: RebuildOptions,
): Promise<Recording> {
  if ((await sourceChecksum(recipe, options)).checksum !== checksum) {
    throw new DscError(
      'changed',
      'the source changed while it was built, so nothing is recorded',
      'Run it again.',
    );
  }
  const recording = await record(built.input, { ...options, ...options.record, source: recipe });
  return { ...recording, input: built.label };
}

/** Builds twice without cache, or once for comparison with a released image, and compares. It removes everything that it creates. */
export async function rebuild(recipe: SourceRecipe, options: RebuildOptions = {}): Promise<Rebuild> {
  const request = await prepareRequest(recipe, options);
  const { against, vary = [], onStatus } = options;
  const before =
    options.record && (await sourceChecksum(request.recipe, { ...options, strict: options.record.strict }));
  const warnings = [...request.warnings];
  const onWarning = (message: string): void => void warnings.push(message);
  const contexts = [recipe.context, ...localContexts(recipe).map(([, path]) => path)];

  const work = async (folder: string): Promise<Rebuild> => {
    const sides = await runBuilds(await prepareBuilds(request, folder, options, onWarning), against);
    const [a, b] = sides;
    try {
      const platform = against === undefined ? undefined : await platformOf(b, options);
      const comparison = await compare(a.input, b.input, { ...options, platform });
      const recording =
        before && comparison.holds ? await recordBuild(request, b, before.checksum, options) : undefined;
      const notes = [...comparison.warnings, ...foldedLayerHint(request, comparison)];
      return {
        ...comparison,
        a: against === undefined ? { ...comparison.a, label: a.label } : comparison.a,
        b: { ...comparison.b, label: b.label },
        warnings: notes.map((note) => relabel(note, sides)),
        builder: request.builder.name,
        builds: against === undefined ? 2 : 1,
        vary: [...new Set(vary)],
        ...(recording && { recording }),
      };
    } catch (error) {
      throw error instanceof DscError
        ? new DscError(error.code, relabel(error.message, sides), error.hint)
        : error;
    }
  };
  try {
    const result = await inWorkspace(contexts, onWarning, work);
    return { ...result, warnings: [...warnings, ...result.warnings] };
  } catch (error) {
    for (const warning of warnings) onStatus?.(`warning: ${warning}`);
    throw error;
  }
}
