import { DscError } from '../../base/errors.js';
import { defineCommand } from '../command.js';

export const sourceCommand = defineCommand({
  usage: 'source',
  summary: 'Not built yet',
  options: (parser) => parser,
  run: () => Promise.reject(new DscError('unsupported', 'dsc source is not built yet')),
});
