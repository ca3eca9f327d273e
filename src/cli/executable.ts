// The entry point of the executables. bin/dsc.js is the one for Node.
import { main } from './main.js';

void main(process.argv.slice(2));
