// Compiles src/ twice: file by file for the library and the tests, and into one script for the command,
// which starts far sooner that way (docs/performance.md). `tsc` adds the type declarations.
import { isAscii } from 'node:buffer';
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
    bundler.onResolve({ filter }, ({ path }) => ({ path, namespace: 'lighter' }));
    bundler.onLoad({ filter, namespace: 'lighter' }, ({ path }) => ({ contents: LIGHTER[path] }));
  },
};

const bundle = (files, [before, after] = ['', '']) =>
  build({
    ...common,
    define: { ...define, 'import.meta.url': 'scriptUrl', 'import.meta.resolve': 'undefined' },
    banner: {
      js: `${before}'use strict'; const scriptUrl = require('node:url').pathToFileURL(__filename).href;`,
    },
    footer: { js: after },
    format: 'cjs',
    supported: { 'dynamic-import': false },
    entryPoints: files.map((file) => ({ in: file, out: basename(file, '.ts') })),
    outdir: 'dist/cli',
    bundle: true,
    minifyWhitespace: true,
    lineLimit: 200,
    legalComments: 'none',
    metafile: true,
    external: Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)),
    plugins: [lighter],
  });

rmSync('dist/cli', { recursive: true, force: true });
const [{ metafile }] = await Promise.all([
  bundle(['src/cli/main.ts'], ['(function (module, require, __filename, __dirname) {', '})']),
  bundle(workers),
  build({ ...common, define, format: 'esm', entryPoints: sources, outdir: 'dist/lib', outbase: 'src' }),
]);
if (!isAscii(readFileSync('dist/cli/main.js')))
  throw new Error('A regular expression holds a character beyond ASCII: escape it.');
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
