import { DscError } from '../../base/errors.js';
import { buildOptions, buildOptionsFrom } from '../build-options.js';
import { compareRenderers } from '../compare-options.js';
import { defineCommand, EXIT } from '../define-command.js';
import { withCleanUp } from '../interrupt.js';
import { once } from '../options.js';
import { report } from '../output.js';
import { recipeFrom } from '../source-options.js';
import { warn } from '../terminal.js';

export const fixCommand = defineCommand({
  usage: 'fix [dir]',
  summary: 'Edit the Dockerfile until two builds match, and print the patch',
  options(parser) {
    const own = parser.options({
      write: { type: 'boolean', describe: 'Apply the patch to the Dockerfile' },
      pin: { type: 'boolean', describe: 'Also pin base images by digest, and packages by version' },
      'no-build': { type: 'boolean', describe: 'Build nothing. The edits come from audit, and are unproved' },
      image: { ...once('image'), alias: 'against', describe: 'With --no-build: an image of this Dockerfile' },
    });
    return buildOptions(own)
      .choices('format', ['patch'])
      .example('$0 fix', 'Build, find the causes, and print a patch for git apply')
      .example('$0 fix --write --pin', 'Apply it, and pin what changes over days')
      .example('$0 fix --write -- --network=host', 'Pass a flag to the builder');
  },
  async run(args) {
    const { write, pin, image, all, patch, output } = args;
    const noBuild = args['no-build'];
    if (noBuild && args.format === 'html')
      throw new DscError(
        'usage',
        '--format html shows two builds, so it cannot be used with --no-build',
        'Use --format markdown.',
      );
    const options = { ...buildOptionsFrom(args), write, pin, image, noBuild };
    const [{ fix }, { fixJunit, fixMarkdown, fixText }, { wasRefused }] = await Promise.all([
      import('../../jobs/fix/index.js'),
      import('../../report/fix/index.js'),
      import('../../report/rebuild/index.js'),
    ]);
    const result = await withCleanUp((signal) =>
      fix(recipeFrom(args, args.dir ?? '.'), { ...options, signal }),
    );
    [...result.warnings, ...(result.recording?.warnings ?? [])].forEach(warn);
    const format = args.format ?? (output === undefined ? 'text' : 'patch');
    await report({ ...args, format }, result, {
      text: (_, style) =>
        fixText(result, style, { all, diffs: patch, pinned: pin, exactPatch: !process.stdout.isTTY }),
      patch: () => result.patch,
      markdown: () => fixMarkdown(result, all),
      junit: () => fixJunit(result),
      html: (_, style) => compareRenderers(args).html!(result.comparison!, style),
    });
    return result.holds && !wasRefused(result) ? EXIT.passed : EXIT.failed;
  },
});
