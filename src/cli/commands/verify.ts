import { DscError } from '../../base/errors.js';
import { defineCommand } from '../command.js';

export const verifyCommand = defineCommand({
  usage: 'verify',
  summary: 'Not built yet',
  options: (parser) => parser,
  run: () => Promise.reject(new DscError('unsupported', 'dsc verify is not built yet')),
});
