// Compiles src/ twice: file by file for the library and the tests, and into one script for the command,
// which starts far sooner that way (docs/performance.md). `tsc` adds the type declarations.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';

const BUNDLED = ['yargs', 'canonicalize'];

const { dependencies, version } = JSON.parse(readFileSync('package.json', 'utf8'));
const sources = readdirSync('src', { recursive: true })
  .filter((file) => file.endsWith('.ts') && !file.endsWith('.d.ts'))
  .map((file) => join('src', file));
const workers = sources.filter((file) => file.endsWith('.worker.ts'));
const common = { platform: 'node', target: 'node20.19', logLevel: 'warning' };
const define = { BUILD_VERSION: JSON.stringify(version) };

/** yargs measures text with Unicode tables that take longer to load than a small job takes. Ours is ASCII. */
const asciiWidth = {
  name: 'ascii-width',
  setup(bundler) {
    bundler.onResolve({ filter: /^string-width$/ }, ({ path }) => ({ path, namespace: 'ascii' }));
    bundler.onLoad({ filter: /./, namespace: 'ascii' }, () => ({
      contents: 'export default (text) => text.length',
    }));
  },
};

rmSync('dist/cli', { recursive: true, force: true });
const [, { metafile }] = await Promise.all([
  build({ ...common, define, format: 'esm', entryPoints: sources, outdir: 'dist/lib', outbase: 'src' }),
  build({
    ...common,
    define: { ...define, 'import.meta.url': 'scriptUrl', 'import.meta.resolve': 'undefined' },
    banner: { js: `'use strict'; const scriptUrl = require('node:url').pathToFileURL(__filename).href;` },
    format: 'cjs',
    supported: { 'dynamic-import': false },
    entryPoints: ['src/cli/main.ts', ...workers].map((file) => ({ in: file, out: basename(file, '.ts') })),
    outdir: 'dist/cli',
    bundle: true,
    metafile: true,
    external: Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)),
    plugins: [asciiWidth],
  }),
]);
writeFileSync('dist/cli/package.json', '{ "type": "commonjs" }\n');

const bundledPackages = new Set(
  Object.keys(metafile.inputs).flatMap((file) => file.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []),
);
const licences = [...bundledPackages].sort().flatMap((folder) =>
  readdirSync(folder)
    .filter((file) => /^licen[cs]e/i.test(file))
    .map((file) => `${basename(folder)}\n\n${readFileSync(join(folder, file), 'utf8')}`),
);
writeFileSync('dist/cli/LICENCES.txt', licences.join('\n---\n\n'));

execFileSync(process.execPath, ['scripts/code-cache.js'], { stdio: ['ignore', 'ignore', 'inherit'] });
