import { DscError } from '../../base/errors.js';
import type { Rebuild } from '../../jobs/rebuild/types.js';
import type { SourceRecipe } from '../../source/recipe.js';
import { buildOptions, buildOptionsFrom } from '../build-options.js';
import { compareRenderers } from '../compare-options.js';
import { defineCommand } from '../define-command.js';
import { forEachBuild, reportOne, type BuildOutcome } from '../each-build.js';
import { withCleanUp } from '../interrupt.js';
import { once } from '../options.js';
import { recipeFrom } from '../source-options.js';
import { warn } from '../terminal.js';

export const rebuildCommand = defineCommand({
  usage: 'rebuild [dir]',
  summary: 'Build twice without cache, and compare. Flags after -- go to the builder',
  options(parser) {
    const against = { ...once('against'), describe: 'Build once, and compare with this released image' };
    const noProvenance = {
      type: 'boolean',
      describe: 'With --against: take no build flags from its provenance',
    } as const;
    return buildOptions(parser.options({ against, 'no-provenance': noProvenance }))
      .example('$0 rebuild', 'Is this build reproducible?')
      .example('$0 rebuild --against release.tar', 'Does this source produce that image?')
      .example('$0 rebuild --record -- --network=none', 'Record it, and pass a flag to the builder');
  },
  async run(args) {
    if (args.noProvenance && args.against === undefined)
      throw new DscError('usage', '--no-provenance has no effect without --against', 'Remove the flag.');
    const options = { ...buildOptionsFrom(args), against: args.against, provenance: !args.noProvenance };
    const [{ rebuild }, { withBuildDetails, rebuildJunit, rebuildMarkdown, rebuildText, wasRefused }] =
      await Promise.all([import('../../jobs/rebuild/index.js'), import('../../report/rebuild/index.js')]);
    const run = async (recipe: SourceRecipe, name?: string): Promise<BuildOutcome<Rebuild>> => {
      if (name !== undefined) options.onStatus?.(`checking ${name}`);
      const result = await withCleanUp((signal) => rebuild(recipe, { ...options, signal }));
      [...result.warnings, ...(result.recording?.warnings ?? [])].forEach(warn);
      const [comparison, shared] = [withBuildDetails(result), compareRenderers(args)];
      return {
        result,
        passed: result.holds && !wasRefused(result),
        renderers: {
          text: async (_, style) => rebuildText(result, await shared.text(comparison, style), style),
          markdown: async (_, style) => rebuildMarkdown(result, await shared.markdown!(comparison, style)),
          junit: () => rebuildJunit(result, args.all),
          html: (_, style) => shared.html!(comparison, style),
        },
      };
    };
    const recipe = recipeFrom(args, args.dir ?? '.');
    // A release is that of one build.
    return args.against === undefined
      ? forEachBuild(recipe, args, { run })
      : reportOne(args, await run(recipe));
  },
});
