import { defineCommand, EXIT } from '../command.js';
import { once, workFrom, workOptions } from '../options.js';
import { outputOptions, report } from '../output.js';
import { registryFrom, registryOptions } from '../registry-options.js';
import { recipeFrom, sourceOptions } from '../source-options.js';
import { warn } from '../terminal.js';

export const sourceCommand = defineCommand({
  usage: 'source [context]',
  summary: 'Print a checksum of all that a build reads',
  options: (parser) =>
    outputOptions(
      workOptions(
        registryOptions(sourceOptions(parser))
          .positional('context', { type: 'string', default: '.', describe: 'The build context' })
          .options({
            platform: { ...once('platform'), describe: 'The platform to build for, or several with commas' },
            list: {
              type: 'boolean',
              describe: 'Also print each input, with its hash and the line that reads it',
            },
            strict: { type: 'boolean', describe: 'Fail if the build reads anything that dsc cannot see' },
            hex: { type: 'boolean', describe: 'Changes nothing: the checksum is always in hex' },
          })
          .example('$0 source -f api/Dockerfile .', 'The checksum of one build in a monorepo')
          .example('$0 source --list > before.txt', 'Keep its inputs, to diff them later'),
      ),
      [],
    ),
  async run(args) {
    const { sourceChecksum } = await import('../../source/index.js');
    const result = await sourceChecksum(recipeFrom(args, args.context), {
      ...workFrom(args),
      registry: registryFrom(args),
      strict: args.strict,
    });
    for (const { message } of result.warnings) warn(message);
    await report(args, result, {
      text: async () =>
        args.list
          ? (await import('../../report/source-text.js')).sourceListing(result)
          : `${result.checksum}\n`,
    });
    return EXIT.holds;
  },
});
