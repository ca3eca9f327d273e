import { DscError } from '../../base/errors.js';
import { defineCommand } from '../command.js';

export const normalizeCommand = defineCommand({
  usage: 'normalize',
  summary: 'Not built yet',
  options: (parser) => parser,
  run: () => Promise.reject(new DscError('unsupported', 'dsc normalize is not built yet')),
});
