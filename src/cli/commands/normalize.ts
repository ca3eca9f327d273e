import { DscError } from '../../base/errors.js';
import { COMPRESSIONS, type LayerCompression } from '../../jobs/normalize/compressions.js';
import { jsonText } from '../../report/escape.js';
import { defineCommand, EXIT } from '../define-command.js';
import { IMAGE_HELP, imageOptions, readOptionsFrom } from '../image-options.js';
import { withCleanUp } from '../interrupt.js';
import { once } from '../options.js';
import { print, printText, warn } from '../terminal.js';

function epochFrom(flag: string | undefined): number {
  const text = flag ?? (process.env.SOURCE_DATE_EPOCH?.trim() || '0');
  if (/^\d+$/.test(text)) return Number(text);
  throw new DscError(
    'usage',
    `${flag === undefined ? 'SOURCE_DATE_EPOCH=' : '--epoch '}${text} is not a number of seconds since 1970`,
    'For the time of the last commit, use $(git log -1 --format=%ct).',
  );
}

export const normalizeCommand = defineCommand({
  usage: 'normalize <image>',
  summary: 'Rewrite an image so that every rebuild gives identical bytes',
  options: (parser) =>
    imageOptions(
      parser
        .positional('image', { type: 'string', demandOption: true, describe: IMAGE_HELP })
        .options({
          output: { ...once('output'), alias: 'o', demandOption: true, describe: 'The file to write' },
          tag: { ...once('tag'), alias: 't', describe: "The image's name (default: its current names)" },
          epoch: {
            ...once('epoch'),
            describe:
              'The value for all time stamps, in seconds since 1970 (default: SOURCE_DATE_EPOCH, or 0)',
          },
          compression: {
            ...once('compression'),
            choices: COMPRESSIONS,
            describe:
              'Layer compression (default: gzip). gzip-native is faster, but its bytes depend on the machine',
          },
          'keep-base': { ...once('keep-base'), describe: 'Leave the layers of this base image as they are' },
          'strip-noise': {
            type: 'boolean',
            describe:
              'Also delete logs and caches, and set the time stamps inside files such as jars and .pyc',
          },
          json: { type: 'boolean', describe: 'Print the report as JSON' },
        })
        .example('$0 normalize build.tar -o app.tar -t app:1.2', 'Write the same file from every rebuild')
        .example(
          '$0 normalize build.tar -o app.tar --strip-noise',
          'Also when logs, caches or time stamps differ',
        ),
    ),
  async run(args) {
    const { image, output, tag, keepBase, stripNoise } = args;
    const compression = args.compression as LayerCompression | undefined;
    const options = {
      ...readOptionsFrom(args),
      output,
      tag,
      keepBase,
      stripNoise,
      compression,
      epoch: epochFrom(args.epoch),
    };
    const [{ normalize }, { normalizeText }] = await Promise.all([
      import('../../jobs/normalize/index.js'),
      import('../../report/normalize/text.js'),
    ]);
    const result = await withCleanUp((signal) => normalize(image, { ...options, signal }));
    result.warnings.forEach(warn);
    await (args.json ? print(jsonText(result)) : printText((style) => normalizeText(result, style)));
    return EXIT.passed;
  },
});
