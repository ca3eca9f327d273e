import { DscError } from '../../base/errors.js';
import { defineCommand } from '../command.js';

export const compareCommand = defineCommand({
  usage: 'compare',
  summary: 'Not built yet',
  options: (parser) => parser,
  run: () => Promise.reject(new DscError('unsupported', 'dsc compare is not built yet')),
});
