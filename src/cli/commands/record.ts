import { conflictError, DscError } from '../../base/errors.js';
import { defineCommand, EXIT } from '../define-command.js';
import {
  exclusionOptions,
  IMAGE_HELP,
  imageOptions,
  levelOption,
  noiseOption,
  readOptionsFrom,
} from '../image-options.js';
import { withCleanUp } from '../interrupt.js';
import { once } from '../options.js';
import { outputOptions, report } from '../output.js';
import { contextFrom, recipeFrom, sourceOptions, strictOption } from '../source-options.js';
import { warn } from '../terminal.js';

export const recordCommand = defineCommand({
  usage: 'record <image>',
  summary: "Record an image's digests and its source checksum in dsc.lock",
  options(parser) {
    const own = parser
      .positional('image', { type: 'string', demandOption: true, describe: IMAGE_HELP })
      .options({
        source: {
          ...once('source'),
          describe: 'The build context of the image. Required, except with --compose or --bake',
        },
        lock: { ...once('lock'), describe: 'The lock file to write (default: dsc.lock)' },
        name: {
          ...once('name'),
          describe: "The build's name in the lock, Compose or Bake file (default: the image's repository)",
        },
        level: {
          ...levelOption,
          describe: 'The level at which later builds must match (default: as recorded, or content)',
        },
        update: { type: 'boolean', describe: 'Accept a different image for the same source' },
        'no-files': {
          type: 'boolean',
          describe: 'Keep file names out of the lock file, now and in later runs',
        },
        files: { type: 'boolean', describe: 'List the files in the lock file again, after --no-files' },
        ...noiseOption,
        'no-ignore-noise': { type: 'boolean', describe: 'Stop ignoring noise, after --ignore-noise' },
        strict: strictOption,
      })
      .example('$0 record image.tar --source .', 'Then commit dsc.lock')
      .example('$0 record image.tar --source . --ignore-noise', 'For a build that leaves logs and caches')
      .example('$0 record api.tar --source api --name api', 'One build of a monorepo');
    return outputOptions(sourceOptions(imageOptions(exclusionOptions(own))), ['markdown']);
  },
  async run(args) {
    const context = contextFrom(args);
    if (context === undefined)
      throw new DscError(
        'usage',
        'Missing required argument: source',
        'Name the build context: --source DIR',
      );
    if (args.noFiles && args.files) throw conflictError('--files', '--no-files');
    if (args.noIgnoreNoise && args.ignoreNoise) throw conflictError('--ignore-noise', '--no-ignore-noise');
    const [{ record }, { recordSheet }, { sheetMarkdown, sheetText }] = await Promise.all([
      import('../../jobs/verify/record.js'),
      import('../../report/record/sheet.js'),
      import('../../report/facts.js'),
    ]);
    const { lock, name, level, update, strict } = args;
    const options = {
      ...readOptionsFrom(args),
      source: recipeFrom(args, context),
      lock,
      name,
      level,
      update,
      ignoreNoise: args.noIgnoreNoise ? false : args.ignoreNoise,
      files: args.noFiles ? false : args.files,
      strict,
    };
    const result = await withCleanUp((signal) => record(args.image, { ...options, signal }));
    result.warnings.forEach(warn);
    await report(args, result, {
      text: (_, style) => sheetText(recordSheet(result), style),
      markdown: () => sheetMarkdown(recordSheet(result)),
    });
    return result.outcome === 'recorded' || result.outcome === 'unchanged' ? EXIT.passed : EXIT.failed;
  },
});
