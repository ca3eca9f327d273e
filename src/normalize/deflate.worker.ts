import { serveTasks } from '../workers/serve.js';
import { deflateBlock } from './deflate.js';

serveTasks(deflateBlock);
