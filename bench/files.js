// The files of the benchmark's images. They are real ones, from this machine.
import { accessSync, constants, lstatSync, readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const NODE = dirname(dirname(process.execPath));
const NODE_MODULES = fileURLToPath(new URL('../node_modules', import.meta.url));
/** What a tar archive adds to a file, on average. */
const HEADER = 768;

/** Everything that this user can read, in order, each directory before what is in it. */
function* entriesBelow(folder) {
  try {
    for (const name of readdirSync(folder).sort()) {
      // The tests keep large downloads in node_modules/.cache.
      if (name.startsWith('.wh.') || name === '.cache') continue;
      const path = join(folder, name);
      const stats = lstatSync(path);
      if (stats.isFile()) accessSync(path, constants.R_OK);
      else if (!stats.isDirectory() && !stats.isSymbolicLink()) continue;
      yield { path, size: stats.isFile() ? stats.size : 0, isFile: stats.isFile() };
      if (stats.isDirectory()) yield* entriesBelow(path);
    }
  } catch {
    // The rest of a folder with an unreadable file is left out.
  }
}

function filesIn(folders) {
  const entries = folders.flatMap((folder) => [...entriesBelow(folder)]);
  return [...new Map(entries.map((entry) => [entry.path, entry])).values()].filter(({ isFile }) => isFile);
}

/** The paths of as many entries as fit into `bytes`, from the start. */
function firstOf(entries, bytes) {
  const paths = [];
  for (const { path, size } of entries) {
    if ((bytes -= size + HEADER) < 0) break;
    paths.push(path.slice(1));
  }
  return paths;
}

/** Four layers of files alone: 98,000 small ones, and large ones up to 1.7 GB. */
export function mixedLayers() {
  const all = filesIn([
    '/usr/share',
    '/usr/include',
    '/usr/lib',
    '/usr/local',
    '/usr/bin',
    NODE,
    '/opt',
    '/var/lib',
  ]);
  const chosen = new Set(all.filter(({ size }) => size < 50_000).slice(0, 98_000));
  let bytes = [...chosen].reduce((sum, { size }) => sum + size + HEADER, 0);
  for (const file of all.filter(({ size }) => size >= 50_000 && size < 1e8)) {
    if (bytes + file.size > 1.7e9) continue;
    chosen.add(file);
    bytes += file.size;
  }
  const files = all.filter((file) => chosen.has(file));
  return [0.6, 0.2, 0.12, Infinity].map((share) => {
    const paths = firstOf(files, share * bytes);
    files.splice(0, paths.length);
    return paths;
  });
}

/** Whole folders with their directories and links, as in a Debian image with a Node application. */
export function debianLayers() {
  const layer = (bytes, ...folders) =>
    firstOf(
      folders.flatMap((path) => [{ path, size: 0 }, ...entriesBelow(path)]),
      bytes,
    );
  const libraries = readdirSync('/usr/lib').filter((name) => /^python3|^perl|-linux-gnu/.test(name));
  return [
    layer(900e6, '/usr/sbin', ...libraries.map((name) => `/usr/lib/${name}`)),
    layer(500e6, '/usr/share'),
    layer(300e6, NODE_MODULES),
    layer(130e6, '/usr/include'),
  ];
}

/** Files with this ending, `bytes` of them. Where the machine has too few, they repeat below `copy-2/` and so on. */
export function repeatedFiles(ending, bytes) {
  const folders = ['/usr/share', '/usr/lib', '/usr/local/lib', join(homedir(), '.m2')];
  const files = filesIn(folders).filter(({ path, size }) => path.endsWith(ending) && size > 0);
  if (files.length === 0) throw new Error(`there is no ${ending} file in ${folders.join(', ')}`);
  function* copies() {
    for (let copy = 1; ; copy++)
      for (const { path, size } of files) yield { path: `/copy-${copy}${path}`, size };
  }
  return firstOf(copies(), bytes);
}
