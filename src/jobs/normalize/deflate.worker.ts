import { serveTasks } from '../../base/workers/serve.js';
import { deflateBlock } from './deflate.js';

serveTasks(deflateBlock);
