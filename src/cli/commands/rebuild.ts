import { DscError } from '../../base/errors.js';
import {
  BUILDER_NAMES,
  VARIATIONS,
  type BuilderName,
  type RebuildOptions,
} from '../../jobs/rebuild/types.js';
import { plain } from '../../report/escape.js';
import { defineCommand, EXIT } from '../define-command.js';
import { compareOptions, compareOptionsFrom, compareRenderers } from '../compare-options.js';
import { imageOptions, readOptionsFrom } from '../image-options.js';
import { withCleanUp } from '../interrupt.js';
import { once, repeated } from '../options.js';
import { report } from '../output.js';
import { recipeFrom, sourceOptions, strictOption } from '../source-options.js';
import { printAside, warn } from '../terminal.js';

const RECORD_FLAGS = {
  record: { type: 'boolean', describe: 'Write the lock file if the images match' },
  lock: { ...once('lock'), describe: 'The lock file to write (default: dsc.lock)' },
  name: { ...once('name'), describe: "The build's name in the lock file" },
  update: { type: 'boolean', describe: 'Replace the recorded image, although the source has not changed' },
  strict: strictOption,
} as const;

export const rebuildCommand = defineCommand({
  usage: 'rebuild [dir]',
  summary: 'Build twice without cache, and compare. Flags after -- go to the builder',
  options(parser) {
    const own = parser
      .positional('dir', { type: 'string', describe: 'The build context (default: .)' })
      .options({
        against: { ...once('against'), describe: 'Build once, and compare with this released image' },
        vary: { ...repeated, choices: VARIATIONS, describe: 'Also change this for the second build' },
        verbose: { type: 'boolean', describe: "Show the builder's output" },
      });
    return sourceOptions(imageOptions(compareOptions(own)))
      .describe('builder', `The program to build with (default: the first of ${BUILDER_NAMES.join(', ')})`)
      .describe('platform', 'The platform to build for, such as linux/arm64')
      .options(RECORD_FLAGS)
      .group(Object.keys(RECORD_FLAGS), 'Lock:')
      .example('$0 rebuild', 'Is this build reproducible?')
      .example('$0 rebuild --against release.tar', 'Does this source produce that image?')
      .example('$0 rebuild --record -- --network=none', 'Record it, and pass a flag to the builder');
  },
  async run(args) {
    const { lock, name, update, strict } = args;
    const [unusedFlag] =
      Object.entries({ lock, name, update, strict }).find(([, value]) => value !== undefined) ?? [];
    if (unusedFlag && !args.record)
      throw new DscError('usage', `--${unusedFlag} has no effect without --record`, 'Add --record.');
    const [{ rebuild }, { withBuildDetails, rebuildJunit, rebuildMarkdown, rebuildText, wasRefused }] =
      await Promise.all([import('../../jobs/rebuild/index.js'), import('../../report/rebuild/index.js')]);
    const options: RebuildOptions = {
      ...readOptionsFrom(args),
      ...compareOptionsFrom(args),
      builder: args.builder as BuilderName | undefined,
      builderArgs: args['--'] as string[] | undefined,
      vary: args.vary,
      against: args.against,
      record: args.record ? { lock, name, update, strict } : undefined,
      onStatus: (message) => printAside(`dsc: ${plain(message)}\n`),
      onOutput: args.verbose ? (line) => printAside(`  | ${plain(line)}\n`) : undefined,
    };
    const result = await withCleanUp((signal) =>
      rebuild(recipeFrom(args, args.dir ?? '.'), { ...options, signal }),
    );
    [...result.warnings, ...(result.recording?.warnings ?? [])].forEach(warn);
    const [comparison, shared] = [withBuildDetails(result), compareRenderers(args)];
    await report(args, result, {
      text: async (_, style) => rebuildText(result, await shared.text(comparison, style), style),
      markdown: async (_, style) => rebuildMarkdown(result, await shared.markdown!(comparison, style)),
      junit: () => rebuildJunit(result, args.all),
      html: (_, style) => shared.html!(comparison, style),
    });
    return result.holds && !wasRefused(result) ? EXIT.holds : EXIT.doesNotHold;
  },
});
