// Files that are loaded while dsc runs. They are on disk, or inside the executable that scripts/package.js makes.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { compileFunction } from 'node:vm';

/** Set by the build. */
declare const BUILD_EXECUTABLE: boolean;

/** scripts/package.js embeds each of these. */
export const DEPENDENCY_FILES = [
  'sql.js/dist/sql-wasm.wasm',
  'unbzip2-stream/lib/bit_iterator.js',
  'unbzip2-stream/lib/bzip2.js',
  'xz-decompress',
  'zstddec/stream',
] as const;

type DependencyFile = (typeof DEPENDENCY_FILES)[number];

const embedded = (name: string): Buffer => Buffer.from(process.getBuiltinModule('node:sea').getAsset(name));

export function readDependency(name: DependencyFile): Buffer {
  return BUILD_EXECUTABLE ? embedded(name) : readFileSync(createRequire(import.meta.url).resolve(name));
}

const compiled = new Map<DependencyFile, (...scope: unknown[]) => void>();

/** A new instance of a CommonJS file that requires only Node's own modules. */
export function loadDependency<Exports>(name: DependencyFile): Exports {
  if (!compiled.has(name)) {
    const body = compileFunction(readDependency(name).toString(), ['module', 'exports', 'require']);
    compiled.set(name, body as (...scope: unknown[]) => void);
  }
  const module = { exports: {} };
  compiled.get(name)!(module, module.exports, (id: string) => process.getBuiltinModule(id));
  return module.exports as Exports;
}

/** What `new Worker` takes for a `*.worker.js` file: its URL, or in the executable its code. */
export function workerScript(url: URL): URL | string {
  return BUILD_EXECUTABLE ? embedded(url.pathname.split('/').at(-1)!).toString() : url;
}
