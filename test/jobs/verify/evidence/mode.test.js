import { chmodSync, statSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { applyChmod, fitsMode } from '../../../../dist/lib/jobs/verify/evidence/files/mode.js';
import { must, scratch } from '../../../support/dsc.js';
import { needs } from '../../../support/tools.js';

const checkedOut = (bits) => ({ bits, known: 0o100 });

t.test('a symbolic mode fits what chmod makes of the file, under any umask', needs('chmod'), async (t) => {
  const starts = [0o600, 0o644, 0o666, 0o700, 0o755, 0o777];
  const folder = scratch(t, Object.fromEntries(starts.map((start) => [start, ''])));
  for (const chmod of [
    'a+x',
    'go-rwx',
    'u=rwX,go=rX',
    'a-x,a+X',
    'g=u',
    'u+s,o+t',
    '=rw',
    'ug=rw-w+x',
    'a=',
  ]) {
    for (const start of starts) chmodSync(join(folder, String(start)), start);
    await must('chmod', [chmod, ...starts.map(String)], { cwd: folder });
    const fits = (start) =>
      fitsMode(statSync(join(folder, String(start))).mode, applyChmod(checkedOut(start & 0o100), chmod));
    t.same(starts.filter(fits), starts, chmod);
  }
});

t.test('and rules out the modes that it cannot give', async (t) => {
  const fits = (found, start, chmod) => fitsMode(found, applyChmod(checkedOut(start), chmod));
  t.notOk(fits(0o744, 0o644, 'a+x'));
  t.notOk(fits(0o755, 0o644, 'u=rwX,go=rX'));
  t.notOk(fits(0o644, 0o755, 'u=rwX,go=rX'));
  t.notOk(fits(0o755, 0o755, 'u+s'));
  t.notOk(fits(0o4755, 0o755, '755'));
  t.ok(fits(0o123, 0o644, 'nonsense'), 'a mode that dsc cannot read rules out none');
});
