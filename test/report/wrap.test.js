import t from 'tap';
import { textStyle } from '../../dist/lib/report/style.js';
import { dsc, ROOT } from '../support/dsc.js';

const words = (text) => text.split(/\s+/);

t.test('wrapped text lines up under its label or bullet', async (t) => {
  const { wrap } = textStyle(false, 24);
  t.equal(wrap('  image ID   one two three four\n'), '  image ID   one two\n             three four\n');
  t.equal(wrap('  - one two three four five six'), '  - one two three four\n    five six');
  t.equal(wrap('failed: one two three four five'), 'failed: one two three\n  four five');
});

t.test('colour takes no room, and a wide character takes two columns', async (t) => {
  const { wrap, bad } = textStyle(true, 11);
  t.equal(wrap(`${bad('failed')} once`), `${bad('failed')} once`);
  t.equal(wrap('abc 日本語 de'), 'abc 日本語\n  de');
});

t.test('wrapping cannot start a command for a CI runner', async (t) => {
  t.notMatch(textStyle(false, 12).wrap('  - a/long/path ::error::x and more'), /^\s*::/m);
});

t.test('reports fit the terminal, keep every word, and leave fixes whole', async (t) => {
  const [a, b] = ['testdata/builds/docker26-buildkit-1.tar', 'testdata/builds/buildah-oci-2.tar'];
  for (const args of [
    ['compare', a, b, '--level', 'exact'],
    ['audit', a, '--level', 'exact'],
    ['verify', b, '--lock', 'testdata/demo/dsc.lock'],
  ]) {
    const [whole, wrapped] = await Promise.all([
      dsc(args, { cwd: ROOT }),
      dsc(args, { cwd: ROOT, env: { COLUMNS: '60' } }),
    ]);
    const fixes = (whole.stdout.match(/^ {2}fix {2}.*(\n {7}.*)*/gm) ?? []).flatMap((fix) => fix.split('\n'));
    const lines = wrapped.stdout.split('\n');
    t.not(wrapped.stdout, whole.stdout, args[0]);
    t.strictSame(words(wrapped.stdout), words(whole.stdout));
    t.strictSame(
      fixes.filter((fix) => !lines.includes(fix)),
      [],
    );
    t.strictSame(
      lines.filter((line) => line.length > 60 && !fixes.includes(line) && !/\S{40}$/.test(line)),
      [],
    );
  }
});

t.test('dsc alone prints the help, and does not pass for a check', async (t) => {
  const [bare, help] = await Promise.all([dsc([]), dsc(['--help'])]);
  t.strictSame([bare.code, bare.stdout], [2, help.stdout]);
});
