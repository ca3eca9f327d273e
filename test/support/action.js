// Runs the steps of action.yml as GitHub's runner does for a composite action.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { ROOT, run, scratch } from './dsc.js';

export const ACTION = parse(readFileSync(join(ROOT, 'action.yml'), 'utf8'));

/** `given` is the `with` of the workflow's step. `path` is the folder of the action. */
export async function runAction(t, given, { cwd, env = {}, path = ROOT }) {
  const unknown = Object.keys(given).filter((name) => !(name in ACTION.inputs));
  if (unknown.length > 0) throw new Error(`action.yml has no input ${unknown}`);
  const defaults = Object.entries(ACTION.inputs).map(([name, input]) => [name, input.default ?? '']);
  const expressions = {
    '${{ toJSON(inputs) }}': JSON.stringify({ ...Object.fromEntries(defaults), ...given }),
  };
  const runner = scratch(t, { summary: '', output: '' });
  const files = { GITHUB_STEP_SUMMARY: join(runner, 'summary'), GITHUB_OUTPUT: join(runner, 'output') };

  let [code, log] = [0, ''];
  for (const step of ACTION.runs.steps) {
    const own = Object.fromEntries(
      Object.entries(step.env ?? {}).map(([name, text]) => [name, expressions[text]]),
    );
    const options = { cwd, env: { ...env, ...files, ...own, GITHUB_ACTION_PATH: path, RUNNER_TEMP: runner } };
    const result = await run(
      step.shell,
      ['--noprofile', '--norc', '-eo', 'pipefail', '-c', step.run],
      options,
    );
    [code, log] = [result.code, log + result.stdout + result.stderr];
    if (code !== 0) break;
  }
  const written = new Map(
    readFileSync(files.GITHUB_OUTPUT, 'utf8')
      .split('\n')
      .map((line) => line.split('=')),
  );
  const outputs = Object.entries(ACTION.outputs).map(([name, { value }]) => [
    name,
    written.get(/^\$\{\{ steps\.dsc\.outputs\.(\S+) \}\}$/.exec(value)[1]),
  ]);
  return {
    code,
    log,
    summary: readFileSync(files.GITHUB_STEP_SUMMARY, 'utf8'),
    outputs: Object.fromEntries(outputs),
  };
}
