import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import t from 'tap';
import { dsc, must, ROOT } from '../support/dsc.js';

const read = (page) => readFileSync(join(ROOT, page), 'utf8');
const PAGES = [
  'README.md',
  'SPEC.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const prose = (page) => read(page).replace(/^```[^]*?^```/gm, '');

t.test("the README's first command prints what the README shows", async (t) => {
  const [, args, shown] = /^npm ci && node bin\/dsc\.js (.*)\n```\n\n```text\n([^`]*)/m.exec(
    read('README.md'),
  );
  t.equal((await dsc(args.split(' '), { cwd: ROOT })).stdout, shown);
});

t.test("the library's example prints what its comments say", async (t) => {
  const [, program] = /```js\n([^]*?)```/.exec(read('docs/library.md'));
  const { stdout } = await must(process.execPath, ['--input-type=module', '-e', program], { cwd: ROOT });
  t.equal(stdout, [...program.matchAll(/\/\/ (.*\n)/g)].map(([, line]) => line).join(''));
});

t.test('every link leads to a file, and to a heading in it', async (t) => {
  const anchorsOf = (page) =>
    [...prose(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = PAGES.flatMap((page) =>
    [...prose(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].flatMap(([link, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return existsSync(join(ROOT, target)) && (!anchor || anchorsOf(target).includes(anchor))
        ? []
        : `${page}: ${link}`;
    }),
  );
  t.strictSame(broken, []);
});

t.test('every flag is in the manual', async (t) => {
  const manual = PAGES.map(read).join('\n');
  const commands = [...(await dsc(['--help'])).stdout.matchAll(/^ {2}dsc (\w+)/gm)].map(([, name]) => name);
  t.ok(commands.length >= 9);
  for (const command of commands) {
    const flags = (await dsc([command, '--help'])).stdout.match(/(?<=^ {2}(?:-\w, | {4}))--[a-z-]+/gm);
    t.strictSame(
      flags.filter((flag) => !/help|version/.test(flag) && !manual.includes(flag)),
      [],
      command,
    );
  }
});
