import { DscError } from '../../base/errors.js';
import { defineCommand } from '../command.js';

export const digestCommand = defineCommand({
  usage: 'digest',
  summary: 'Not built yet',
  options: (parser) => parser,
  run: () => Promise.reject(new DscError('unsupported', 'dsc digest is not built yet')),
});
