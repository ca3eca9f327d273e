#!/usr/bin/env node
import { loadCommand } from '../dist/lib/cli/load.js';

await loadCommand().main(process.argv.slice(2));
