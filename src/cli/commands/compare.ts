import { defineCommand, EXIT } from '../command.js';
import {
  exclusionOptions,
  IMAGE_HELP,
  imageOptions,
  levelOption,
  readOptionsFrom,
} from '../image-options.js';
import { withCleanUp } from '../interrupt.js';
import { once } from '../options.js';
import { outputOptions, report } from '../output.js';
import { warn } from '../terminal.js';

export const compareCommand = defineCommand({
  usage: 'compare <a> <b>',
  aliases: ['diff'],
  summary: 'Say whether two builds are the same and, if not, why and how to fix it',
  options: (parser) =>
    outputOptions(
      imageOptions(
        exclusionOptions(
          parser
            .positional('a', { type: 'string', demandOption: true, describe: IMAGE_HELP })
            .positional('b', { type: 'string', demandOption: true, describe: 'The image to compare it with' })
            .nargs({ a: 1, b: 1 })
            .options({
              level: levelOption,
              all: { type: 'boolean', describe: 'List every difference' },
              patch: { type: 'boolean', describe: 'Show unified diffs of text files' },
              extract: { ...once('extract'), describe: 'Write the differing files to DIR/a and DIR/b' },
            })
            .example('$0 compare first.tar second.tar', 'Why do two builds differ?')
            .example('$0 compare a.tar b.tar --format html -o diff.html', 'Write a page with the diffs'),
        ),
      ),
      ['markdown', 'junit', 'html'],
    ),
  async run(args) {
    const { compare } = await import('../../compare/index.js');
    const { level, all, extract, patch = args.format === 'html' } = args;
    const run = (signal?: AbortSignal): ReturnType<typeof compare> =>
      compare(args.a, args.b, { ...readOptionsFrom(args), level, all, patch, extract, signal });
    const result = await (extract === undefined ? run() : withCleanUp(run));
    result.warnings.forEach(warn);
    // Diffs that were made for the page alone stay off the terminal.
    const brief =
      patch && !args.patch
        ? { ...result, differences: result.differences.map((one) => ({ ...one, patch: undefined })) }
        : result;
    await report(args, result, {
      text: async (_, style) =>
        (await import('../../report/compare-text.js')).compareText(brief, style, { all }),
      markdown: async () =>
        (await import('../../report/compare-markdown.js')).compareMarkdown(result, { all }),
      junit: async () => (await import('../../report/compare-junit.js')).compareJunit(result, { all }),
      html: async () => (await import('../../report/compare-html.js')).compareHtml(result, { all }),
    });
    return result.holds ? EXIT.holds : EXIT.doesNotHold;
  },
});
