import { conflictError } from '../../base/errors.js';
import type { SourceRecipe } from '../../source/recipe.js';
import type { Verdict } from '../../jobs/verify/result.js';
import { defineCommand, EXIT } from '../define-command.js';
import {
  exclusionOptions,
  IMAGE_HELP,
  imageOptions,
  levelOption,
  noiseOption,
  readOptionsFrom,
} from '../image-options.js';
import { once, repeated } from '../options.js';
import { outputOptions, report } from '../output.js';
import {
  contextFrom,
  givenSourceFlag,
  recipeFrom,
  sourceOptions,
  strictOption,
  type SourceArgs,
} from '../source-options.js';
import { warn } from '../terminal.js';

const EXITS: Record<Verdict, number> = {
  intact: EXIT.passed,
  reproduced: EXIT.passed,
  damaged: EXIT.failed,
  stale: EXIT.failed,
  'not-reproduced': EXIT.failed,
  unrecorded: EXIT.unrecorded,
};

function sourceFrom(
  args: SourceArgs & { source?: string; name?: string },
): Partial<SourceRecipe> | undefined {
  if (args.source === undefined && !givenSourceFlag(args)) return undefined;
  return {
    ...recipeFrom({ ...args, platform: undefined }, '.'),
    context: contextFrom(args),
  };
}

export const verifyCommand = defineCommand({
  usage: 'verify <image>',
  summary: 'Check that an image is intact and matches the lock file',
  options(parser) {
    const own = parser
      .positional('image', { type: 'string', demandOption: true, describe: IMAGE_HELP })
      .options({
        lock: {
          ...once('lock'),
          describe: 'The lock file to check it against (default: dsc.lock, if there is one)',
        },
        'no-lock': { type: 'boolean', describe: 'Do not use a lock file' },
        name: {
          ...once('name'),
          describe:
            "Which build in the lock, Compose or Bake file (default: the image's repository, or the only one)",
        },
        level: {
          ...levelOption,
          describe: 'Check against the lock file at this level (default: the recorded one)',
        },
        expect: {
          ...repeated,
          describe: 'The digest to expect: of any level, an image ID or a manifest digest',
        },
        source: { ...once('source'), describe: 'Check that the image was built from this build context' },
        ...noiseOption,
        strict: {
          ...strictOption,
          describe:
            'Fail if the source checksum cannot cover an input, runtimes read the image differently, or a recorded platform is missing',
        },
      })
      .example('$0 verify image.tar', 'Check every digest, then dsc.lock')
      .example('docker save app | $0 verify - --source .', 'Catch a stale image');
    return outputOptions(sourceOptions(imageOptions(exclusionOptions(own))), [
      'markdown',
      'junit',
      'in-toto',
    ]);
  },
  async run(args) {
    if (args.noLock && args.lock !== undefined) throw conflictError('--lock', '--no-lock');
    const [{ verify }, { verifySheet }, { sheetMarkdown, sheetText }] = await Promise.all([
      import('../../jobs/verify/verify.js'),
      import('../../report/verify/sheet.js'),
      import('../../report/facts.js'),
    ]);
    const { name, level, expect, strict } = args;
    const lock = args.noLock ? false : args.lock;
    const result = await verify(args.image, {
      ...readOptionsFrom(args),
      lock,
      name,
      level,
      expect,
      strict,
      source: sourceFrom(args),
    });
    result.warnings.forEach(warn);
    await report(args, result, {
      text: (_, style) => sheetText(verifySheet(result), style),
      markdown: () => sheetMarkdown(verifySheet(result)),
      junit: async () => (await import('../../report/verify/junit.js')).verifyJunit(result),
      'in-toto': async () => {
        if (result.images.length === 0)
          warn(`there is nothing to attest, because the image is damaged: ${result.faults[0]?.message}`);
        return (await import('../../report/verify/in-toto.js')).inTotoStatement(result);
      },
    });
    return EXITS[result.verdict];
  },
});
