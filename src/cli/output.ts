import type { Argv } from 'yargs';
import { isStandardOutput } from '../base/descriptors.js';
import { conflictError } from '../base/errors.js';
import { jsonText } from '../report/escape.js';
import { textStyle, type Style } from '../report/style.js';
import { withCleanUp } from './interrupt.js';
import { once } from './options.js';
import { outputBytes, print, printText } from './terminal.js';

export interface OutputArgs {
  format?: string;
  json?: boolean;
  output?: string;
}

type Renderer<Result> = (result: Result, style: Style) => string | Promise<string>;

/** A command's formats by name. JSON is the result itself, so it needs no renderer. */
export type Renderers<Result> = { text: Renderer<Result> } & Record<string, Renderer<Result>>;

/** `--format`, `--json` and `--output`. Every command has text and json; `more` names its other formats. */
export function outputOptions<T>(parser: Argv<T>, more: string[]): Argv<T & OutputArgs> {
  return parser
    .options({
      format: { ...once('format'), choices: ['text', 'json', ...more], describe: 'Report format' },
      json: { type: 'boolean', describe: 'Short for --format json' },
      output: { ...once('output'), alias: 'o', describe: 'Write the report to this file' },
    })
    .check(({ json, format }) => {
      if (json && format && format !== 'json') {
        throw conflictError('--json', `--format ${format}`);
      }
      return true;
    })
    .group(['format', 'json', 'output'], 'Report:') as Argv<T & OutputArgs>;
}

/** Prints the report. With `--output` it goes to the file, and the text report to standard output. */
export async function report<Result>(
  args: OutputArgs,
  result: Result,
  renderers: Renderers<Result>,
): Promise<void> {
  const render = renderers[args.json ? 'json' : (args.format ?? 'text')] ?? jsonText;
  const { output } = args;
  const printReport = (): Promise<void> => printText((style) => renderers.text(result, style));
  if (output === undefined || output === '-' || isStandardOutput(output))
    return render === renderers.text ? printReport() : print(await render(result, textStyle(false)));
  const { writeWhole } = await import('../base/atomic-file.js');
  const content = await render(result, textStyle(false));
  await withCleanUp(() => writeWhole(output, outputBytes(content)));
  await printReport();
}
