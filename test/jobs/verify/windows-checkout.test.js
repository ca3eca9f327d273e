// A checkout on Windows is one in which every file is executable, and text files may have CRLF.
import { join } from 'node:path';
import t from 'tap';
import { record, sourceChecksum, verify } from '../../../dist/lib/index.js';
import { must, scratch } from '../../support/dsc.js';
import { imageFile } from '../../support/images.js';
import { needs } from '../../support/tools.js';

const FILES = {
  Dockerfile: 'FROM base\nRUN --mount=target=/src <<EOF\nmake\nEOF\n',
  '.dockerignore': '.git\ndsc.lock\n',
  '.gitattributes': '*.sh eol=lf\n',
  'main.c': 'one\ntwo\n',
  'run.sh': 'run\n',
  'logo.png': '\0\n',
};
const image = await imageFile(t, { layers: [{ a: 'a' }] });

async function checkoutOf(t, { windows = false, crlf = false, edits = {} }) {
  const files = Object.entries({ ...FILES, ...edits }).map(([path, text]) => {
    const content = crlf && !/\.(sh|png)$/.test(path) ? text.replaceAll('\n', '\r\n') : text;
    return [path, { content, mode: windows || path === 'run.sh' ? 0o755 : 0o644 }];
  });
  const cwd = scratch(t, Object.fromEntries(files));
  await must('sh', ['-c', 'git init && git add --chmod=-x . && git add --chmod=+x run.sh'], { cwd });
  return cwd;
}

/** Records in one checkout, and verifies in the other. */
async function verifyAcross(t, recorded, verified, recipe) {
  const [first, second] = [await checkoutOf(t, recorded), await checkoutOf(t, verified)];
  const lock = join(first, 'dsc.lock');
  await record(image, { lock, source: { context: first, ...recipe } });
  const { verdict, notes } = await verify(image, { lock, source: { context: second } });
  return [verdict, ...notes.flatMap((note) => /only in (.*?)\. /.exec(note)?.[1] ?? [])];
}

t.test(
  'unrecorded says when the executable bit or line ends are the whole reason',
  needs('git'),
  async (t) => {
    const [bit, ends] = ['the executable bit', 'line ends (CRLF or LF)'];
    t.same(await verifyAcross(t, { windows: true }, {}), ['unrecorded', bit]);
    t.same(await verifyAcross(t, {}, { windows: true }), ['unrecorded', bit]);
    t.same(await verifyAcross(t, {}, { crlf: true }), ['unrecorded', ends]);
    t.same(await verifyAcross(t, { windows: true, crlf: true }, {}), ['unrecorded', `${bit} and ${ends}`]);
    t.same(await verifyAcross(t, { windows: true }, { edits: { 'main.c': 'edited\n' } }), ['unrecorded']);
  },
);

t.test("the lock keeps the option that takes the bit from git's index", needs('git'), async (t) => {
  t.same(await verifyAcross(t, { windows: true }, {}, { executableFromGit: true }), ['reproduced']);
  const checksumOf = async (context, executableFromGit) =>
    (await sourceChecksum({ context, executableFromGit })).checksum;
  const windows = await checkoutOf(t, { windows: true });
  const before = await checksumOf(windows, true);
  t.equal(before, await checksumOf(await checkoutOf(t, {}), false), 'the checksum of a checkout on Linux');
  await must('git', ['add', '--chmod=+x', 'main.c'], { cwd: windows });
  t.not(await checksumOf(windows, true), before, 'the bit in the index counts');
  await t.rejects(checksumOf(scratch(t, FILES), true), /needs a git checkout/);
});
