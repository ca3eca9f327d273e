// What the build and the executables share: bundling src/ into single scripts.
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';

export const PACKAGE = JSON.parse(readFileSync('package.json', 'utf8'));
export const SOURCES = readdirSync('src', { recursive: true })
  .filter((file) => file.endsWith('.ts') && !file.endsWith('.d.ts'))
  .map((file) => join('src', file))
  .sort();
export const WORKERS = SOURCES.filter((file) => file.endsWith('.worker.ts'));

export const settingsFor = ({ executable = false } = {}) => ({
  platform: 'node',
  target: 'node20.19',
  logLevel: 'warning',
  define: { BUILD_VERSION: JSON.stringify(PACKAGE.version), BUILD_EXECUTABLE: String(executable) },
});

// What yargs would load on every run, which takes longer than a small job: Unicode tables for text that is
// ASCII here, and Node's assert for two checks.
const LIGHTER = {
  'string-width': 'export default (text) => text.length',
  assert: `
    export const strictEqual = (a, b, why) => Object.is(a, b) || require('node:assert').strictEqual(a, b, why);
    export const notStrictEqual = (a, b, why) => Object.is(a, b) && require('node:assert').notStrictEqual(a, b, why);`,
};
const lighter = {
  name: 'lighter',
  setup(bundler) {
    const filter = new RegExp(`^(${Object.keys(LIGHTER).join('|')})$`);
    bundler.onResolve({ filter }, ({ path, importer }) =>
      /node_modules.(yargs|cliui|wrap-ansi)/.test(importer) ? { path, namespace: 'lighter' } : undefined,
    );
    bundler.onLoad({ filter, namespace: 'lighter' }, ({ path }) => ({ contents: LIGHTER[path] }));
  },
};

/** One CommonJS script in `outdir` for each file. `around` is text to put before and after it. */
export function bundle(files, { outdir, external = [], executable, around: [before, after] = ['', ''] }) {
  const settings = settingsFor({ executable });
  return build({
    ...settings,
    define: { ...settings.define, 'import.meta.url': 'scriptUrl', 'import.meta.resolve': 'undefined' },
    banner: {
      js: `${before}'use strict'; const scriptUrl = require('node:url').pathToFileURL(__filename).href;`,
    },
    footer: { js: after },
    format: 'cjs',
    supported: { 'dynamic-import': false },
    entryPoints: files.map((file) => ({ in: file, out: basename(file, '.ts') })),
    outdir,
    bundle: true,
    preserveSymlinks: true,
    minifyWhitespace: true,
    lineLimit: 200,
    legalComments: 'none',
    metafile: true,
    external,
    plugins: [lighter],
  });
}

/** The licences of the packages that these files belong to. */
export function licencesOf(files) {
  const folders = new Set(
    files.flatMap((file) => file.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []),
  );
  const licences = [...folders].flatMap((folder) =>
    readdirSync(folder)
      .filter((file) => /^licen[cs]e/i.test(file))
      .map((file) => `${basename(folder)}\n\n${readFileSync(join(folder, file), 'utf8')}`),
  );
  return [...new Set(licences)].sort().join('\n---\n\n');
}
