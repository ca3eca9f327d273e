// Makes dsc's executables in release/: an official Node with all of dsc inside, as a single executable application.
// Usage: npm run package [-- TARGET...]
import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  copyFileSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inject } from 'postject';
import { bundle, licencesOf, WORKERS } from './bundle.js';
import { nodeBuild } from './node-builds.js';

const FILE_NAMES = {
  'linux-x64': 'dsc-linux-x64',
  'linux-arm64': 'dsc-linux-arm64',
  'win-x64': 'dsc-win-x64.exe',
};
const OUTPUT = resolve(process.env.DSC_RELEASE_DIR ?? 'release');
const FUSE = 'NODE_SEA_FUSE_fce680ab2cc467b6e072b8b5df1996b2';

/** Writes the scripts to `folder`. Returns the files to embed by name, and every file that went into them. */
async function bundleAll(folder) {
  const entries = ['src/cli/executable.ts', 'src/base/embedded.ts', ...WORKERS];
  const { metafile } = await bundle(entries, { outdir: folder, executable: true });
  writeFileSync(join(folder, 'package.json'), '{ "type": "commonjs" }');
  const { DEPENDENCY_FILES } = (await import(pathToFileURL(join(folder, 'embedded.js')))).default;
  const dependencies = DEPENDENCY_FILES.map((name) => [name, createRequire(import.meta.url).resolve(name)]);
  const workers = WORKERS.map((file) => basename(file).replace(/ts$/, 'js')).map((name) => [name, name]);
  return {
    assets: [...dependencies, ...workers],
    inputs: [...Object.keys(metafile.inputs), ...dependencies.map(([, file]) => file)],
  };
}

/** Without a code cache, so that it suits every target and is the same on every run. */
function makeBlob(folder, node, assets) {
  const config = {
    main: 'executable.js',
    output: 'dsc.blob',
    disableExperimentalSEAWarning: true,
    assets: Object.fromEntries(assets),
  };
  writeFileSync(join(folder, 'sea.json'), JSON.stringify(config));
  execFileSync(node, ['--experimental-sea-config', 'sea.json'], { cwd: folder, stdio: 'pipe' });
  return readFileSync(join(folder, 'dsc.blob'));
}

async function makeExecutable(folder, target, blob) {
  const draft = join(folder, FILE_NAMES[target]);
  copyFileSync(nodeBuild(target), draft);
  await inject(draft, 'NODE_SEA_BLOB', blob, { sentinelFuse: FUSE });
  chmodSync(draft, 0o755);
  renameSync(draft, join(OUTPUT, FILE_NAMES[target]));
  console.log(join(OUTPUT, FILE_NAMES[target]));
}

const targets = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(FILE_NAMES);
if (process.platform !== 'linux' || !targets.every((target) => Object.hasOwn(FILE_NAMES, target))) {
  console.error(`Run this on Linux, with any of these targets: ${Object.keys(FILE_NAMES).join(', ')}.`);
  process.exit(2);
}
mkdirSync(OUTPUT, { recursive: true });
const folder = mkdtempSync(join(OUTPUT, '.work-'));
try {
  // The blob must come from the same version of Node that will load it.
  const node = nodeBuild(`linux-${process.arch}`);
  const { assets, inputs } = await bundleAll(folder);
  const blob = makeBlob(folder, node, assets);
  for (const target of targets) await makeExecutable(folder, target, blob);
  const nodeLicence = readFileSync(join(dirname(node), '../LICENSE'), 'utf8');
  writeFileSync(join(OUTPUT, 'LICENCES.txt'), `${nodeLicence}\n---\n\n${licencesOf(inputs)}`);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
