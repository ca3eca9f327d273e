import { DscError } from '../../base/errors.js';
import { defineCommand } from '../command.js';

export const rebuildCommand = defineCommand({
  usage: 'rebuild',
  summary: 'Not built yet',
  options: (parser) => parser,
  run: () => Promise.reject(new DscError('unsupported', 'dsc rebuild is not built yet')),
});
