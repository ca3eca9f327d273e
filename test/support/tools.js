import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const FOLDERS = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];

export const findTool = (name) => FOLDERS.map((folder) => join(folder, name)).find(existsSync);

const CONDITIONS = {
  root: () => process.getuid?.() === 0,
  'current-docker': () =>
    Boolean(process.env.DSC_TEST_DOCKER_CLASSIC && process.env.DSC_TEST_DOCKER_CONTAINERD),
};

/**
 * tap options that skip a test aloud where a tool is missing, or where one of the conditions above is not met.
 * With DSC_TEST_NO_SKIP set, as in CI, a missing tool is an error.
 */
export function needs(...tools) {
  const missing = tools.filter((tool) => !(CONDITIONS[tool]?.() ?? findTool(tool)));
  if (missing.length === 0) return {};
  const skip = `needs ${missing.join(', ')}`;
  if (process.env.DSC_TEST_NO_SKIP) throw new Error(`a test ${skip}`);
  console.error(`SKIPPED: a test ${skip}`);
  return { skip };
}
