import type { Command } from './command.js';
import { auditCommand } from './commands/audit.js';
import { compareCommand } from './commands/compare.js';
import { digestCommand } from './commands/digest.js';
import { normalizeCommand } from './commands/normalize.js';
import { rebuildCommand } from './commands/rebuild.js';
import { recordCommand } from './commands/record.js';
import { sourceCommand } from './commands/source.js';
import { verifyCommand } from './commands/verify.js';

/** In the order of `dsc --help`. */
export const COMMANDS: Command<unknown>[] = [
  verifyCommand,
  recordCommand,
  compareCommand,
  digestCommand,
  sourceCommand,
  auditCommand,
  rebuildCommand,
  normalizeCommand,
];
