import { DscError } from '../../base/errors.js';
import { defineCommand } from '../command.js';

export const auditCommand = defineCommand({
  usage: 'audit',
  summary: 'Not built yet',
  options: (parser) => parser,
  run: () => Promise.reject(new DscError('unsupported', 'dsc audit is not built yet')),
});
