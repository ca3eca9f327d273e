import type { Comparison } from '../../jobs/compare/index.js';
import { defineCommand, EXIT } from '../define-command.js';
import { compareOptions, compareOptionsFrom, compareRenderers } from '../compare-options.js';
import { IMAGE_HELP, imageOptions, readOptionsFrom } from '../image-options.js';
import { withCleanUp } from '../interrupt.js';
import { report } from '../output.js';
import { warn } from '../terminal.js';

export const compareCommand = defineCommand({
  usage: 'compare <a> <b>',
  aliases: ['diff'],
  summary: 'Say whether two builds are the same, or why not and how to fix it',
  options: (parser) =>
    imageOptions(compareOptions(parser))
      .positional('a', { type: 'string', demandOption: true, describe: IMAGE_HELP })
      .positional('b', { type: 'string', demandOption: true, describe: 'The image to compare it with' })
      .nargs({ a: 1, b: 1 })
      .example('$0 compare first.tar second.tar', 'Why do two builds differ?')
      .example('$0 compare a.tar b.tar --format html -o diff.html', 'Write a page with the diffs'),
  async run(args) {
    const { compare } = await import('../../jobs/compare/index.js');
    const run = (signal?: AbortSignal): Promise<Comparison> =>
      compare(args.a, args.b, { ...readOptionsFrom(args), ...compareOptionsFrom(args), signal });
    const result = await (args.extract === undefined ? run() : withCleanUp(run));
    result.warnings.forEach(warn);
    await report(args, result, compareRenderers(args));
    return result.holds ? EXIT.holds : EXIT.doesNotHold;
  },
});
