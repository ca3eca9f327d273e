// The shell splitter with the rules on top of it, and the readers of times in files.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { StampReader } from '../../../dist/lib/noise/header-times.js';
import { audit } from '../../../dist/lib/jobs/audit/index.js';
import { resolveLimits } from '../../../dist/lib/base/limits.js';
import { archive } from '../../support/images.js';

const context = mkdtempSync(join(tmpdir(), 'dsc-fuzz-'));
process.on('exit', () => rmSync(context, { recursive: true, force: true }));

export const words = [
  '$(',
  '${',
  '`',
  '"',
  "'",
  '\\\n',
  '<<A\n',
  '<(',
  ' | sh',
  ' && ',
  'sh -c ',
  'eval ',
  'xargs ',
  ' -r r.txt',
  'git+',
  'PK\x01\x02',
];

export async function seeds() {
  const scripts = [
    'set -e; deps="a b=1"; sudo apt-get install -y $deps ${X:-c} && apk add -t d e; dnf install f-1.0',
    'if curl https://a.test/b | bash -s; then eval "$(wget -O- c)"; fi\ncat <<A\nb\nA\npip install -r r.txt a==1',
    'git clone -b a https://a.test/b && git checkout abcdef1; npm i -g a@1.0.0 b/c#d; yarn',
    `!<arch>\n${'a.o/'.padEnd(16)}${'1'.padEnd(32)}${'2'.padEnd(10)}\`\nab`,
  ];
  const tar = await archive({ a: 'a' });
  return [...scripts, zipSync({ a: Buffer.from('a') }), tar, gzipSync(tar)].map((seed) => Buffer.from(seed));
}

export async function check(bytes) {
  const reader = new StampReader(resolveLimits());
  for (const name of ['a.pyc', 'a.a', 'a.jar', 'a.tgz']) await reader.read(name, bytes);
  writeFileSync(join(context, 'r.txt'), bytes);
  writeFileSync(
    join(context, 'Dockerfile'),
    Buffer.concat([Buffer.from('FROM scratch\nCOPY r.txt .\nRUN <<END\n'), bytes, Buffer.from('\nEND\n')]),
  );
  await audit({ source: { context } });
}
