import { join } from 'node:path';
import t from 'tap';
import { openPage } from '../../support/browser.js';
import { dsc, scratch } from '../../support/dsc.js';
import { imageFile } from '../../support/images.js';
import { EARLY, gzip, LATE } from '../../support/nested.js';
import { needs } from '../../support/tools.js';

const NASTY = '"><img src=x onerror=alert(1)></pre><script>alert(2)</script>';

t.test('the page in chromium', needs('chromium'), async (t) => {
  const side = (time) =>
    imageFile(t, {
      layers: [{ same: 'x' }, { [NASTY]: `${NASTY}\nport=${time % 1000}\n`, 'page.gz': gzip('x', time) }],
      steps: ['COPY same /', `RUN ${NASTY}`],
    });
  const path = join(scratch(t), 'report.html');
  const { code, stdout } = await dsc([
    'compare',
    await side(EARLY),
    await side(LATE),
    '--format',
    'html',
    '-o',
    path,
  ]);
  t.equal(code, 1);
  t.notMatch(stdout, '@@', 'the terminal gets no diffs');
  const page = await openPage(t, path);
  const texts = (selector) => page.locator(`${selector}:visible`).allInnerTexts();

  t.same(await texts('h1'), ['Different at level content']);
  t.same(
    await texts('.ladder b'),
    ['exact', 'layers', 'content', 'runtime', 'rootfs'].map((level) => `${level}: differs`),
  );
  t.same(await texts('.stack .tag'), ['identical', 'different']);
  const [left, , right] = await Promise.all(
    (await page.locator('.stack tr:last-child td').all()).map((cell) => cell.boundingBox()),
  );
  t.ok(left.y === right.y && left.x + left.width < right.x, 'the stacks stand side by side');
  t.same(await texts('.line .cells > :first-child'), [`/${NASTY}`, '/page.gz']);
  t.same([await texts('.remove'), await texts('.add')], [['-port=0'], ['+port=400']]);

  await page.getByLabel('Filter').fill('GZIP page');
  t.same(await texts('.cause h3'), ['Time or name in a gzip header']);
  await page.getByLabel('Filter').fill('no such thing');
  t.same([await texts('.cause'), await texts('#nothing')], [[], ['No difference matches the filter.']]);

  t.equal(await page.locator('img').count(), 0);
  t.same(page.events, [], 'nothing was loaded, run or refused');
});
