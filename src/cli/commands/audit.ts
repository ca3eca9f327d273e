import { SEVERITIES, type Audit, type AuditOptions } from '../../jobs/audit/types.js';
import type { SourceRecipe } from '../../source/recipe.js';
import { DscError, isDscError } from '../../base/errors.js';
import { shellWord } from '../../base/words.js';
import { defineCommand } from '../define-command.js';
import { forEachBuild, reportOne, type BuildOutcome } from '../each-build.js';
import {
  exclusionOptions,
  IMAGE_HELP,
  imageOptions,
  levelOption,
  noiseOption,
  readOptionsFrom,
} from '../image-options.js';
import { once, repeated } from '../options.js';
import { outputOptions } from '../output.js';
import {
  givenSourceFlag,
  projectNameOption,
  recipeFrom,
  refuseUnusedName,
  sourceOptions,
} from '../source-options.js';
import { warn } from '../terminal.js';

/** `dsc audit .` is a common mistake. */
async function withSourceHint(error: unknown, image = ''): Promise<unknown> {
  const { existsSync } = await import('node:fs');
  const isContext = ['Dockerfile', 'Containerfile'].some((name) => existsSync(`${image}/${name}`));
  if (!isDscError(error, 'not-an-image') || !isContext) return error;
  return new DscError(
    'usage',
    `${image} is a build context, not an image`,
    `Write: dsc audit --source ${shellWord(image)}`,
  );
}

export const auditCommand = defineCommand({
  usage: 'audit [image]',
  summary: 'Predict what will keep a build from reproducing, from its Dockerfile or one image',
  options(parser) {
    const own = parser
      .positional('image', { type: 'string', describe: IMAGE_HELP })
      .options({
        source: { ...once('source'), describe: 'The build context (default: . if no image is given)' },
        'fail-on': {
          ...once('fail-on'),
          choices: [...SEVERITIES, 'never'],
          describe: 'Exit with 1 if a finding is at least this severe (default: error)',
        },
        'ignore-rule': { ...repeated, describe: 'Turn off a rule. In the Dockerfile: # dsc ignore=RULE' },
        level: { ...levelOption, describe: 'The level at which rebuilds must match (default: content)' },
        ...noiseOption,
        ...projectNameOption,
        all: { type: 'boolean', describe: 'List every file, including those of the base image' },
      })
      .example('$0 audit', 'Check the Dockerfile in this directory')
      .example('$0 audit image.tar --source .', 'Also check the image, and show which line made each file')
      .example('$0 audit --resolve-bases', 'Print pinned FROM lines to paste');
    return outputOptions(sourceOptions(imageOptions(exclusionOptions(own))), ['markdown', 'junit', 'sarif']);
  },
  async run(args) {
    const { audit } = await import('../../jobs/audit/index.js');
    const { image, level, all } = args;
    const context = args.source ?? (image === undefined || givenSourceFlag(args) ? '.' : undefined);
    const source = context === undefined ? undefined : recipeFrom(args, context);
    const failOn = args['fail-on'] as AuditOptions['failOn'];
    const ignoreRules = args['ignore-rule']?.flatMap((list) =>
      list.split(',').flatMap((id) => id.trim() || []),
    );
    const suggestEdits = args.json === true || args.format === 'json' || args.format === 'sarif';
    const run = async (recipe?: SourceRecipe): Promise<BuildOutcome<Audit>> => {
      const result = await audit(
        { image, source: recipe },
        { ...readOptionsFrom(args), level, failOn, ignoreRules, suggestEdits },
      ).catch(async (error: unknown) => {
        throw await withSourceHint(error, image);
      });
      result.warnings.forEach(warn);
      return {
        result,
        passed: result.holds,
        renderers: {
          text: async (_, style) =>
            (await import('../../report/audit/text.js')).auditText(result, style, all),
          markdown: async () => (await import('../../report/audit/markdown.js')).auditMarkdown(result, all),
          junit: async () => (await import('../../report/audit/junit.js')).auditJunit(result, all),
          sarif: async () => (await import('../../report/audit/sarif.js')).auditSarif(result),
        },
      };
    };
    refuseUnusedName(args);
    // An image is that of one build.
    return source && image === undefined
      ? forEachBuild(source, args, { run })
      : reportOne(args, await run(source));
  },
});
