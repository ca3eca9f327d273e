import { DscError } from '../../base/errors.js';
import type { Comparison } from '../../jobs/compare/index.js';
import { defineCommand, EXIT } from '../define-command.js';
import { compareOptions, compareOptionsFrom, compareRenderers } from '../compare-options.js';
import { IMAGE_HELP, imageOptions, readOptionsFrom } from '../image-options.js';
import { withCleanUp } from '../interrupt.js';
import { report } from '../output.js';
import { once } from '../options.js';
import { givenSourceFlag, recipeFrom, sourceOptions } from '../source-options.js';
import { warn } from '../terminal.js';

export const compareCommand = defineCommand({
  usage: 'compare <a> <b>',
  aliases: ['diff'],
  summary: 'Say whether two builds are the same, or why not and how to fix it',
  options: (parser) =>
    sourceOptions(imageOptions(compareOptions(parser)))
      .options({
        strict: { type: 'boolean', describe: 'Fail if some runtime loads the two images differently' },
        source: { ...once('source'), describe: 'The build context, to get the lines of its Dockerfile' },
      })
      .group('source', 'Source:')
      .positional('a', { type: 'string', demandOption: true, describe: IMAGE_HELP })
      .positional('b', { type: 'string', demandOption: true, describe: 'The image to compare it with' })
      .nargs({ a: 1, b: 1 })
      .example('$0 compare first.tar second.tar', 'Why do two builds differ?')
      .example('$0 compare a.tar b.tar --source .', 'Name the Dockerfile lines to fix')
      .example('$0 compare a.tar b.tar --format html -o diff.html', 'Write a page with the diffs'),
  async run(args) {
    const sourceFlag = givenSourceFlag(args);
    if (sourceFlag && args.source === undefined)
      throw new DscError('usage', `${sourceFlag} has no effect without --source`, 'Add --source DIR.');
    const source =
      args.source === undefined ? undefined : recipeFrom({ ...args, platform: undefined }, args.source);
    const { compare } = await import('../../jobs/compare/index.js');
    const run = (signal?: AbortSignal): Promise<Comparison> =>
      compare(args.a, args.b, {
        ...readOptionsFrom(args),
        ...compareOptionsFrom(args),
        strict: args.strict,
        source,
        signal,
      });
    const result = await (args.extract === undefined ? run() : withCleanUp(run));
    result.warnings.forEach(warn);
    await report(args, result, compareRenderers(args));
    return result.holds ? EXIT.passed : EXIT.failed;
  },
});
