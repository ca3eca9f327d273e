// `import` of a built-in module evaluates all its lazy parts, which start-up cannot afford.
const { readFileSync } = process.getBuiltinModule('node:fs');
const { createRequire } = process.getBuiltinModule('node:module');
const path = process.getBuiltinModule('node:path');
const { fileURLToPath } = process.getBuiltinModule('node:url');
const { Script } = process.getBuiltinModule('node:vm');

const BUNDLE = fileURLToPath(new URL('../../cli/main.js', import.meta.url));
// Compiled code can crash another kind of machine, and differs from build to build. So only the Node that made
// it loads it, and it is left out of the npm package.
export const CODE_CACHE = `${BUNDLE}.${process.platform}-${process.arch}-${process.version}.cache`;

interface Loaded {
  main: (argv: string[], beforeJob?: () => void) => Promise<void>;
  script: InstanceType<typeof Script>;
}

function compiledCode(): Buffer | undefined {
  try {
    return readFileSync(CODE_CACHE);
  } catch {
    return undefined;
  }
}

/** Loads the bundled command with the code that the build compiled, if it is there. */
export function loadCommand(): Loaded {
  // The build made it one function, in ASCII.
  const script = new Script(readFileSync(BUNDLE, 'latin1'), { filename: BUNDLE, cachedData: compiledCode() });
  const module = { exports: {} as Pick<Loaded, 'main'> };
  (script.runInThisContext() as (...scope: unknown[]) => void)(
    module,
    createRequire(BUNDLE),
    BUNDLE,
    path.dirname(BUNDLE),
  );
  return { main: module.exports.main, script };
}
