import { DscError } from '../../base/errors.js';
import { defineCommand } from '../command.js';

export const recordCommand = defineCommand({
  usage: 'record',
  summary: 'Not built yet',
  options: (parser) => parser,
  run: () => Promise.reject(new DscError('unsupported', 'dsc record is not built yet')),
});
