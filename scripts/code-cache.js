// Runs the command's common paths once, so that V8 has compiled them, and saves that code beside the script.
import { writeFileSync } from 'node:fs';
import { CODE_CACHE, loadCommand } from '../dist/lib/cli/load.js';

// V8 rejects code that was saved under other flags, so these jobs must not tune it, however long they take.
const keepFlags = () => undefined;

const { main, script } = loadCommand();
await main(['source', 'testdata/demo'], keepFlags);
await main(['verify', 'testdata/builds/docker26-buildkit-1.tar', '--no-lock'], keepFlags);
writeFileSync(CODE_CACHE, script.createCachedData());
