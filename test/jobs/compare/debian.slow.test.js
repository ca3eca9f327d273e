// With DSC_WRITE_DOCS set, this also renews the report and the picture in docs/.
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { openPage } from '../../support/browser.js';
import { causesOf } from '../../support/compare.js';
import { DEBIAN_TOOLS, debianBuilds, DOCKERFILE } from '../../support/debian.js';
import { dsc, ROOT, scratch } from '../../support/dsc.js';
import { needs } from '../../support/tools.js';

/** Pastes each fix as a user would: an ARG after FROM, a clean-up at the step's end, a command in place of the old one. */
function withFixes(differences) {
  const lines = DOCKERFILE.trimEnd().split('\n');
  const args = new Set();
  const pasted = new Set();
  for (const { step, fix } of differences) {
    const at = DOCKERFILE.split('\n').indexOf(step);
    if (pasted.has(step + fix)) continue;
    pasted.add(step + fix);
    for (const line of fix.split('\n')) {
      const [, command, tool] = /^RUN \.\.\. ((\w+) .*) \.\.\.$/.exec(line) ?? [];
      if (line.startsWith('ARG ')) args.add(line);
      else if (command) lines[at] = lines[at].replace(tool, command);
      else if (line.startsWith('RUN ')) lines[at] += line.slice('RUN ...'.length);
    }
  }
  return [lines[0], ...args, ...lines.slice(1), ''].join('\n');
}

async function writeDocs(t, cwd) {
  const path = join(ROOT, 'docs/compare.md');
  const { stdout } = await dsc(['compare', 'first.tar', 'second.tar'], { cwd });
  const command = '$ dsc compare first.tar second.tar\n';
  writeFileSync(
    path,
    readFileSync(path, 'utf8').replace(
      /\$ dsc compare first.tar second.tar\n.*?(?=```)/s,
      () => command + stdout,
    ),
  );
  await dsc(['compare', 'first.tar', 'second.tar', '--format', 'html', '-o', 'report.html'], { cwd });
  const page = await openPage(t, join(cwd, 'report.html'));
  const { y: height } = await page.locator('.cause').nth(5).boundingBox();
  await page.screenshot({
    path: join(ROOT, 'docs/compare.png'),
    fullPage: true,
    clip: { x: 0, y: 0, width: 1180, height },
  });
}

t.setTimeout(900_000);

t.test('two builds on Debian', { ...needs(...DEBIAN_TOOLS), timeout: 900_000 }, async (t) => {
  const { first, second, build } = await debianBuilds(t);
  const result = (await dsc(['compare', first, second, '--json'])).json();
  // These differ only between some builds, such as those on either side of midnight.
  const sometimes = {
    'etc/shadow': 'shadow-day',
    'etc/shadow-': 'shadow-day',
    'var/cache/apt/srcpkgcache.bin': 'apt-cache',
  };
  const causes = Object.entries(causesOf(result)).filter(([path, cause]) => sometimes[path] !== cause);
  t.same(Object.fromEntries(causes.map(([path, cause]) => [path.replace(/cpython-\d+\./, ''), cause])), {
    'opt/app/__pycache__/greeting.pyc': 'pyc-time',
    'opt/app/__pycache__/main.pyc': 'pyc-time',
    'opt/app.jar': 'zip-times',
    'opt/site.tar.gz': 'tar-times',
    'opt/app/site/index.html.gz': 'gzip-header',
    'var/log/alternatives.log': 'apt-logs',
    'var/log/apt/history.log': 'apt-logs',
    'var/log/apt/term.log': 'apt-logs',
    'var/log/dpkg.log': 'apt-logs',
    'var/cache/apt/pkgcache.bin': 'apt-cache',
    'var/cache/ldconfig/aux-cache': 'ldconfig-cache',
  });

  const fixed = withFixes(result.differences);
  const after = await dsc(['compare', (await build(fixed)).image, (await build(fixed)).image]);
  t.match(after, { code: 0, stdout: /^Same at level content/ }, fixed);

  if (process.env.DSC_WRITE_DOCS) {
    const cwd = scratch(t);
    renameSync(first, join(cwd, 'first.tar'));
    renameSync(second, join(cwd, 'second.tar'));
    await writeDocs(t, cwd);
  }
});
