import { plain } from '../../report/escape.js';
import { defineCommand } from '../define-command.js';
import { forEachBuild } from '../each-build.js';
import { once, workFrom, workOptions } from '../options.js';
import { outputOptions } from '../output.js';
import { registryFrom, registryOptions } from '../registry-options.js';
import {
  projectNameOption,
  recipeFrom,
  refuseUnusedName,
  sourceOptions,
  strictOption,
} from '../source-options.js';
import { warn } from '../terminal.js';

export const sourceCommand = defineCommand({
  usage: 'source [context]',
  summary: 'Print a checksum of everything that a build reads',
  options: (parser) =>
    outputOptions(
      workOptions(
        registryOptions(sourceOptions(parser))
          .positional('context', { type: 'string', default: '.', describe: 'The build context' })
          .options({
            platform: { ...once('platform'), describe: 'The platform to build for, or several with commas' },
            ...projectNameOption,
            list: {
              type: 'boolean',
              describe: 'Also print each input, with its hash and the line that reads it',
            },
            ignored: {
              type: 'boolean',
              describe: 'With --list: also print what the ignore file leaves out, and its unused rules',
            },
            strict: strictOption,
            hex: { type: 'boolean', describe: 'Has no effect: the checksum is always in hex' },
          })
          .example('$0 source -f api/Dockerfile .', 'The checksum of one build in a monorepo')
          .example('$0 source --compose', 'A line for each service of compose.yaml')
          .example('$0 source --list > /tmp/before', 'Save the list of inputs, to diff it later')
          .example('$0 source --list --ignored', 'Find out why a file is not in the build'),
      ),
      [],
    ),
  async run(args) {
    const [{ Source }, { outcomeOf }, { summarize }, { ignoredFiles }, { sourceListing }] = await Promise.all(
      [
        import('../../source/source.js'),
        import('../../source/outcome.js'),
        import('../../source/summary.js'),
        import('../../source/ignored.js'),
        import('../../report/source/text.js'),
      ],
    );
    const options = { ...workFrom(args), registry: registryFrom(args), strict: args.strict };
    const lists = args.list || args.ignored;
    refuseUnusedName(args);
    return forEachBuild(recipeFrom(args, args.context), args, {
      oneLine: !lists,
      async run(recipe, name) {
        const evaluations = await (await Source.open(recipe, options)).evaluateAll();
        const { checksum, warnings } = outcomeOf(...evaluations);
        for (const { message } of warnings) warn(message);
        // Listing 50,000 files takes time that the checksum alone does not need.
        const summary = lists || args.json || args.format === 'json' ? summarize(...evaluations) : undefined;
        const result =
          summary && args.ignored ? { ...summary, ignored: ignoredFiles(...evaluations) } : summary;
        const line = name === undefined ? `${checksum}\n` : `${checksum}  ${plain(name)}\n`;
        return {
          result,
          passed: true,
          renderers: { text: (_, style) => style.paste(lists ? sourceListing(result!) : line) },
        };
      },
    });
  },
});
