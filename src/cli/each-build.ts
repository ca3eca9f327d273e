// Runs a command once, or once for each service or target of a Compose or Bake project.
import { DscError } from '../base/errors.js';
import type { Style } from '../report/style.js';
import type { SourceRecipe } from '../source/recipe.js';
import { EXIT } from './define-command.js';
import { report, type OutputArgs, type Renderers } from './output.js';
import { printError } from './terminal.js';

export interface BuildOutcome<Result> {
  result: Result;
  renderers: Renderers<Result>;
  passed: boolean;
}

interface EachBuild<Result> {
  /** `name` is given where the report covers several builds. */
  run: (recipe: SourceRecipe, name?: string) => Promise<BuildOutcome<Result>>;
  /** Each build's text is one line that has its name, and needs no heading. */
  oneLine?: boolean;
}

type Named<Result> = BuildOutcome<Result> & { name: string };

/** Reports, and returns the exit code. */
export async function reportOne<Result>(
  args: OutputArgs,
  { result, renderers, passed }: BuildOutcome<Result>,
): Promise<number> {
  await report(args, result, renderers);
  return passed ? EXIT.passed : EXIT.failed;
}

async function reportAll<Result>(
  args: OutputArgs,
  all: Named<Result>[],
  failed: object[],
  oneLine = false,
): Promise<void> {
  const { joinJunit, joinMarkdown, joinSarif, joinText } = await import('../report/several-builds.js');
  const parts = (format: string, style: Style): Promise<{ name: string; text: string }[]> =>
    Promise.all(
      all.map(async ({ name, result, renderers }) => ({
        name,
        text: await renderers[format]!(result, style),
      })),
    );
  const builds = [...all.map(({ name, result }) => ({ name, result })), ...failed];
  await report(
    args,
    { builds },
    {
      text: async (_, style) => joinText(await parts('text', style), style, !oneLine),
      markdown: async (_, style) => joinMarkdown(await parts('markdown', style)),
      junit: async (_, style) => joinJunit(await parts('junit', style)),
      sarif: async (_, style) => joinSarif(await parts('sarif', style)),
    },
  );
}

/** As `reportOne`. An error in one build of a project does not stop the others. */
export async function forEachBuild<Result>(
  recipe: SourceRecipe,
  args: OutputArgs,
  { run, oneLine }: EachBuild<Result>,
): Promise<number> {
  const recipes = recipe.project
    ? await (await import('../source/project/index.js')).projectRecipes(recipe)
    : [recipe];
  if (recipes.length === 1 && recipes[0]!.project?.name === recipe.project?.name)
    return reportOne(args, await run(recipes[0]!));
  if (args.format === 'html')
    throw new DscError('usage', 'an HTML report shows one build', 'Pick one with --name.');
  const [all, failed]: [Named<Result>[], object[]] = [[], []];
  for (const one of recipes) {
    const name = one.project!.name!;
    try {
      all.push({ ...(await run(one, name)), name });
    } catch (error) {
      if (!(error instanceof DscError) || error.code === 'interrupted') throw error;
      printError(error.at(name));
      failed.push({ name, error: { code: error.code, message: error.message } });
    }
  }
  await reportAll(args, all, failed, oneLine);
  if (failed.length > 0) return EXIT.noAnswer;
  return all.every(({ passed }) => passed) ? EXIT.passed : EXIT.failed;
}
