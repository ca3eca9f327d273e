// Compiles src/ twice: file by file for the library and the tests, and into one script for the command,
// which starts far sooner that way (docs/performance.md). `tsc` adds the type declarations.
import { isAscii } from 'node:buffer';
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { bundle, licencesOf, PACKAGE, settingsFor, SOURCES, WORKERS } from './bundle.js';

const BUNDLED = ['yargs', 'canonicalize'];

// For coverage. That of the bundle cannot be mapped back to lines, so only the library has them.
const sourcemap = process.argv.includes('--source-maps') && 'inline';
const outdir = 'dist/cli';
const external = Object.keys(PACKAGE.dependencies).filter((name) => !BUNDLED.includes(name));

rmSync(outdir, { recursive: true, force: true });
const [{ metafile }] = await Promise.all([
  bundle(['src/cli/main.ts'], {
    outdir,
    external,
    around: ['(function (module, require, __filename, __dirname) {', '})'],
  }),
  bundle(WORKERS, { outdir, external }),
  build({
    ...settingsFor(),
    sourcemap,
    format: 'esm',
    entryPoints: SOURCES,
    outdir: 'dist/lib',
    outbase: 'src',
  }),
]);
if (!isAscii(readFileSync('dist/cli/main.js')))
  throw new Error('A regular expression holds a character beyond ASCII: escape it.');
writeFileSync('dist/cli/package.json', '{ "type": "commonjs" }\n');
writeFileSync('dist/cli/LICENCES.txt', licencesOf(Object.keys(metafile.inputs)));

execFileSync(process.execPath, ['scripts/code-cache.js'], { stdio: ['ignore', 'ignore', 'inherit'] });
