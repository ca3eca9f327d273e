// Gets a project's builds: from saved JSON, or by letting its own tool resolve its files.
import { execFile } from 'node:child_process';
import { readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { DscError, readError, throwIfInterrupted } from '../../base/errors.js';
import { findProgram } from '../../base/find-program.js';
import { isObject, type Json, type JsonObject } from '../../base/json.js';
import { enforceLimit, resolveLimits } from '../../base/limits.js';
import { decodeText } from '../../base/text-file.js';
import { shellWord, shorten } from '../../base/words.js';
import type { WorkOptions } from '../../base/work-options.js';
import type { ProjectReference } from '../recipe.js';
import { bake } from './bake.js';
import { compose } from './compose.js';
import type { Project } from './types.js';

export const TOOLS = { compose, bake };

const UNDECODED = '\ufffd';
const TIMEOUT_MS = 120_000;
const MISSING_PLUGIN = /is not a docker command|unknown (?:command|flag|shorthand flag)/;

function objectIn(text: string): JsonObject | undefined {
  try {
    const value = JSON.parse(text) as Json;
    return isObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

function readProjectFile(file: string, options: WorkOptions): string {
  try {
    const stats = statSync(file);
    if (!stats.isFile()) {
      const hint =
        'Name the file, or leave it out. A directory goes before the flag, as in: dsc source DIR --compose';
      throw new DscError('usage', 'it is not a file', hint);
    }
    enforceLimit(resolveLimits(options.limits), 'json-size', stats.size);
    return decodeText(readFileSync(file));
  } catch (error) {
    throw error instanceof DscError ? error.at(file) : readError(file, error);
  }
}

/** Undefined if the program, or its plugin, is not installed. */
async function printedBy(
  [name, ...words]: string[],
  cwd: string,
  options: WorkOptions,
): Promise<JsonObject | undefined> {
  const program = findProgram(name!);
  if (!program) return undefined;
  const { signal, limits } = options;
  const settings = {
    cwd,
    signal,
    timeout: TIMEOUT_MS,
    maxBuffer: resolveLimits(limits)['json-size'],
    windowsHide: true,
  };
  const [failed, stdout, stderr] = await new Promise<[Error | null, string, string]>((done) => {
    execFile(program, words, settings, (...outcome) => done(outcome)).stdin?.end();
  });
  throwIfInterrupted(signal);
  const document = failed ? undefined : objectIn(stdout);
  if (document || MISSING_PLUGIN.test(stderr)) return document;
  const cause =
    shorten(stderr.trim().split('\n').slice(-8).join(' ').replace(/\s+/g, ' '), 600) || 'it printed no JSON';
  const command = [name!, ...words].map(shellWord).join(' ');
  throw new DscError(
    'bad-source',
    `${name} could not read the project: ${cause}`,
    `To see more, run: ${command}`,
  );
}

/** `directory` is where the tool runs. */
export async function loadProject(
  reference: ProjectReference,
  directory: string,
  options: WorkOptions,
): Promise<Project> {
  const { tool: toolName, files = [], name } = reference;
  const tool = TOOLS[toolName];
  const texts = files.map((file) => readProjectFile(file, options));
  const saved = texts.length === 1 ? objectIn(texts[0]!) : undefined;
  if (saved && tool.isResolved(saved)) {
    if (!texts[0]!.includes(UNDECODED)) return tool.parse(saved, { directory, file: files[0] });
    throw new DscError('bad-source', `${files[0]} is not UTF-8`, 'Save the file as UTF-8.');
  }

  for (const command of tool.commands(
    files.map((file) => resolve(file)),
    name,
  )) {
    const printed = await printedBy(command, directory, options);
    if (printed) return tool.parse(printed, { directory });
  }
  const command = tool.commands(files, undefined)[0]!.map(shellWord).join(' ');
  const why = !saved && files[0]?.endsWith('.json') ? `${files[0]} is not a valid JSON object, so ` : '';
  throw new DscError(
    'not-found',
    `${why}--${toolName} needs Docker with ${toolName === 'bake' ? 'buildx' : 'Compose'}, which is not installed`,
    `Install it. Or save the output of \`${command}\` where it is installed, and give that: --${toolName} FILE.json`,
  );
}
