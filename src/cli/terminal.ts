import { DscError, messageOf, systemCode, writeError } from '../base/errors.js';
import { plain, plainLines } from '../report/escape.js';
import { textStyle, type Style } from '../report/style.js';
import { bytesOf } from '../source/text.js';
import { clearProgress } from './progress.js';

const NARROWEST = 40;

/** COLUMNS also applies to a pipe, which is otherwise not wrapped. */
export function widthOf(stream: NodeJS.WriteStream): number | undefined {
  const columns = Number(process.env.COLUMNS) || (stream.isTTY ? stream.columns : 0);
  return columns > 0 ? Math.max(columns, NARROWEST) : undefined;
}

export function styleFor(stream: NodeJS.WriteStream): Style {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  const forced = FORCE_COLOR !== undefined && FORCE_COLOR !== '0';
  return textStyle(!NO_COLOR && (forced || (stream.isTTY === true && TERM !== 'dumb')), widthOf(stream));
}

/** The patch of a Dockerfile that is not UTF-8 has to keep the file's own bytes. Reports have escaped all such bytes. */
export const outputBytes = (text: string): Buffer => Buffer.from(bytesOf(text), 'latin1');

const ignore = (): void => undefined;

function send(stream: NodeJS.WriteStream, text: string, done?: (error?: Error | null) => void): void {
  clearProgress();
  // Without a listener, a closed pipe would end the process with a stack trace.
  stream.off('error', ignore).on('error', ignore);
  stream.write(outputBytes(text), done);
}

/** Writes a result to standard output. A reader that has left, as `head` does, leaves the verdict as it is. */
export function print(text: string): Promise<void> {
  return new Promise((resolve, reject) => {
    if (systemCode(process.stdout.errored) === 'EPIPE') return resolve();
    send(process.stdout, text, (error) => {
      if (error && systemCode(error) !== 'EPIPE') reject(writeError('standard output', error));
      else resolve();
    });
  });
}

/** Writes a text report to standard output, wrapped at the terminal's width. */
export async function printText(render: (style: Style) => string | Promise<string>): Promise<void> {
  const style = styleFor(process.stdout);
  await print(style.wrap(await render(style)));
}

/** Writes to standard error. The caller has made the text safe. */
export function printAside(text: string): void {
  send(process.stderr, text);
}

export function warn(message: string): void {
  const style = styleFor(process.stderr);
  printAside(style.wrap(`${style.warn('warning:')} ${plain(message)}\n`));
}

export function printError(error: unknown): void {
  const { message, hint, code } =
    error instanceof DscError
      ? error
      : new DscError(
          'internal',
          `internal error: ${messageOf(error)}`,
          'Please report it. DSC_DEBUG=1 shows where.',
        );
  // A builder's own error is the one message that has lines.
  const text = code === 'build-failed' ? plainLines(message) : plain(message);
  const style = styleFor(process.stderr);
  printAside(style.wrap(`${style.bad('dsc:')} ${text}\n${hint ? `  ${plain(hint)}\n` : ''}`));
  if (process.env.DSC_DEBUG && error instanceof Error) printAside(`${plainLines(error.stack ?? '')}\n`);
}
