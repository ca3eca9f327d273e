// `import` of a built-in module evaluates all its lazy parts, which start-up cannot afford.
const { readFileSync } = process.getBuiltinModule('node:fs');
const { createRequire } = process.getBuiltinModule('node:module');
const path = process.getBuiltinModule('node:path');
const { fileURLToPath } = process.getBuiltinModule('node:url');
const { Script } = process.getBuiltinModule('node:vm');

const BUNDLE = fileURLToPath(new URL('../../cli/main.js', import.meta.url));
export const CODE_CACHE = `${BUNDLE}.cache`;

interface Loaded {
  main: (argv: string[]) => Promise<void>;
  script: InstanceType<typeof Script>;
}

function compiledCode(): Buffer | undefined {
  try {
    return readFileSync(CODE_CACHE);
  } catch {
    return undefined;
  }
}

/** Loads the bundled command with the code that the build compiled. Another Node version compiles it afresh. */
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
