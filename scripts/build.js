// Compiles src/ twice: file by file for the library and the tests, and bundled for the command,
// which starts far sooner that way. `tsc` adds the type declarations.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';

const { dependencies, version } = JSON.parse(readFileSync('package.json', 'utf8'));
const sources = readdirSync('src', { recursive: true })
  .filter((file) => file.endsWith('.ts') && !file.endsWith('.d.ts'))
  .map((file) => join('src', file));
const workers = sources.filter((file) => file.endsWith('.worker.ts'));
const common = {
  platform: 'node',
  format: 'esm',
  target: 'node20.19',
  logLevel: 'warning',
  define: { BUILD_VERSION: JSON.stringify(version) },
};

rmSync('dist/cli', { recursive: true, force: true });
const [, { metafile }] = await Promise.all([
  build({ ...common, entryPoints: sources, outdir: 'dist/lib', outbase: 'src' }),
  build({
    ...common,
    entryPoints: ['src/cli/main.ts', ...workers].map((file) => ({ in: file, out: basename(file, '.ts') })),
    outdir: 'dist/cli',
    bundle: true,
    splitting: true,
    metafile: true,
    external: Object.keys(dependencies).filter((name) => name !== 'yargs'),
  }),
]);

const bundledPackages = new Set(
  Object.keys(metafile.inputs).flatMap((file) => file.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []),
);
const licences = [...bundledPackages].sort().flatMap((folder) =>
  readdirSync(folder)
    .filter((file) => /^licen[cs]e/i.test(file))
    .map((file) => `${basename(folder)}\n\n${readFileSync(join(folder, file), 'utf8')}`),
);
writeFileSync('dist/cli/LICENCES.txt', licences.join('\n---\n\n'));
