// One file per command: its flags, its help text and the call of its job.
import type { Command } from '../define-command.js';
import { auditCommand } from './audit.js';
import { compareCommand } from './compare.js';
import { completionCommand } from './completion.js';
import { digestCommand } from './digest.js';
import { fixCommand } from './fix.js';
import { normalizeCommand } from './normalize.js';
import { rebuildCommand } from './rebuild.js';
import { recordCommand } from './record.js';
import { sourceCommand } from './source.js';
import { verifyCommand } from './verify.js';

/** In the order of `dsc --help`. */
export const COMMANDS: Command<unknown>[] = [
  verifyCommand,
  recordCommand,
  compareCommand,
  digestCommand,
  sourceCommand,
  auditCommand,
  rebuildCommand,
  fixCommand,
  normalizeCommand,
  completionCommand,
];
