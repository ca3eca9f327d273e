import { serveTasks } from '../../base/workers/serve.js';
import { deflateBlock } from '../../formats/compression/write/deflate.js';

serveTasks(deflateBlock);
