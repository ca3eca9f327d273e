import { readFile } from 'node:fs/promises';
import { DscError, readError } from '../../base/errors.js';
import { mergeNoise } from '../../image/noise-free/ignored-noise.js';
import { DEFAULT_LEVEL, LEVELS, type Exclusions, type Level } from '../../image/tree/levels.js';
import type { DigestCheckOptions, DigestResult } from '../../jobs/digest/index.js';
import { exclusionText } from '../../report/exclusions.js';
import { noiseLines } from '../../report/noise.js';
import { defineCommand, EXIT } from '../define-command.js';
import {
  exclusionOptions,
  IMAGE_HELP,
  imageOptions,
  noiseOption,
  readOptionsFrom,
} from '../image-options.js';
import { once } from '../options.js';
import { outputOptions, report, type OutputArgs } from '../output.js';
import { warn } from '../terminal.js';

function warnOf(result: Exclusions & Pick<DigestResult, 'warnings' | 'noise'>): void {
  result.warnings.forEach(warn);
  const excluded = exclusionText(result);
  if (excluded) warn(`left out of the digests: ${excluded}`);
  if (result.noise) noiseLines(result.noise).forEach(warn);
}

async function check(file: string, options: DigestCheckOptions, output: OutputArgs): Promise<number> {
  const [{ checkDigests }, { digestCheckText }] = await Promise.all([
    import('../../jobs/digest/index.js'),
    import('../../report/digest/text.js'),
  ]);
  const reading =
    file === '-' ? (await import('node:stream/consumers')).buffer(process.stdin) : readFile(file);
  const bytes = await reading.catch((error: unknown) => Promise.reject(readError(file, error)));
  const result = await checkDigests(bytes, file === '-' ? 'standard input' : file, options);
  warnOf(result);
  await report(output, result, { text: digestCheckText });
  return result.ok ? EXIT.passed : EXIT.failed;
}

export const digestCommand = defineCommand({
  usage: 'digest [images..]',
  summary: 'Print digests of the content of images, or check them',
  options: (parser) =>
    outputOptions(
      imageOptions(
        exclusionOptions(
          parser
            .positional('images', { type: 'string', array: true, describe: IMAGE_HELP })
            .options({
              level: {
                ...once('level'),
                choices: [...LEVELS, 'all'],
                describe: 'The digest to print (default: content; in JSON, all)',
              },
              check: {
                ...once('check'),
                alias: 'c',
                describe:
                  'Check the digests in this file. Give the same --exclude flags as when they were made',
              },
              ...noiseOption,
              strict: {
                type: 'boolean',
                describe:
                  'With --check: fail if runtimes read an image differently, which a digest does not cover',
              },
            })
            .example('$0 digest image.tar > image.dsc', 'Save the content digest')
            .example('$0 digest -c image.dsc', 'Check it later'),
        ),
      ),
      [],
    ),
  async run(args) {
    const { images: inputs = [] } = args;
    const options = readOptionsFrom(args);
    if (args.check !== undefined && (inputs.length > 0 || args.level)) {
      throw new DscError(
        'usage',
        '--check takes its images and levels from the file',
        'Give no image and no --level with it.',
      );
    }
    if (args.check !== undefined) return check(args.check, { ...options, strict: args.strict }, args);
    if (inputs.length === 0)
      throw new DscError(
        'usage',
        'no image is given',
        'Name one, or - for standard input. See `dsc digest --help`.',
      );

    const [{ digest }, { digestText }] = await Promise.all([
      import('../../jobs/digest/index.js'),
      import('../../report/digest/text.js'),
    ]);
    const level = args.level === 'all' ? undefined : (args.level as Level | undefined);
    const result: DigestResult = { images: [], exclude: [], excludeLabel: [], warnings: [] };
    for (const input of new Set(inputs)) {
      const { images, warnings, noise, ...exclusions } = await digest(input, { ...options, level });
      Object.assign(result, exclusions);
      result.noise = mergeNoise([result.noise, noise]);
      result.images.push(...images);
      result.warnings.push(...warnings.map((warning) => `${input}: ${warning}`));
    }
    warnOf(result);
    await report(args, result, {
      text: (_, style) =>
        style.paste(digestText(result, args.level === 'all' ? LEVELS : [level ?? DEFAULT_LEVEL])),
    });
    return EXIT.passed;
  },
});
