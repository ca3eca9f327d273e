import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { BIN, run, scratch, testdata } from '../support/dsc.js';

/** Runs `dsc ARGS REDIRECTION` in a shell, beside a log that has one line already. */
async function withLog(t, args, redirection) {
  const cwd = scratch(t, { log: 'earlier\n', link: { link: '/dev/stdout' }, Dockerfile: 'FROM scratch\n' });
  const result = await run('sh', ['-c', `"$@" ${redirection}`, 'sh', process.execPath, BIN, ...args], {
    cwd,
  });
  return { ...result, log: readFileSync(join(cwd, 'log'), 'utf8') };
}

t.test('--output adds to a file that the shell has opened, and never replaces it', async (t) => {
  for (const [output, redirection] of [
    ['/dev/stdout', '>> log'],
    ['/dev/stderr', '2>> log'],
    ['/dev/fd/3', '3>> log'],
    ['link', '>> log'],
    ['log', '>> log'],
  ]) {
    const { code, log } = await withLog(t, ['source', '-o', output], redirection);
    t.match([code, log], [0, /^earlier\n[0-9a-f]{64}\n$/], `${output} ${redirection}`);
  }
});

t.test('an image, or a descriptor that is open for reading, is refused with nothing lost', async (t) => {
  const normalize = ['normalize', testdata('builds/copy-only-1.tar'), '-o', '/dev/fd/3'];
  t.match(await withLog(t, normalize, '3>> log'), { code: 2, log: /^earlier\n$/, stderr: /open already/ });
  t.match(await withLog(t, ['source', '-o', '/dev/stdin'], '< log'), { code: 2, log: /^earlier\n$/ });
});
