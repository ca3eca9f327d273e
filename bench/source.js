// The context of a large monorepo: 50,000 files and 1 GB, mostly small sources with a few large assets.
import { createCipheriv } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const FILES = 50_000;
const IGNORE_RULES = [
  '.git',
  '**/node_modules',
  '**/*.log',
  '**/.cache/**',
  '**/*.test.*',
  'coverage',
  '*.md',
  '!README.md',
];

function sizeOf(index) {
  if (index % 5000 === 0) return 40_000_000;
  if (index % 100 === 0) return 600_000;
  return 200 + ((index * 7919) % 12_000);
}

export function largeContext(scratch) {
  const context = join(scratch, 'source-context');
  const noise = createCipheriv('aes-128-ctr', Buffer.alloc(16), Buffer.alloc(16));
  for (let index = 0; index < FILES; index++) {
    const folder = join(
      context,
      `package-${Math.floor(index / 500)}`,
      'src',
      `module-${Math.floor(index / 20) % 25}`,
    );
    if (index % 20 === 0) mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, `component-${index}.js`), noise.update(Buffer.alloc(sizeOf(index))));
  }
  writeFileSync(join(context, 'Dockerfile'), 'FROM scratch\nCOPY . /app\n');
  writeFileSync(join(context, '.dockerignore'), `${IGNORE_RULES.join('\n')}\n`);
  return context;
}
