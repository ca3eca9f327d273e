// Files made twice by the real tools: the cause is found, and the printed fix makes them equal.
import { readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { fixText } from '../../../dist/lib/noise/fix-text.js';
import { inspect } from '../../support/compare.js';
import { must, scratch } from '../../support/dsc.js';
import { EARLY, LATE } from '../../support/nested.js';
import { needs } from '../../support/tools.js';

const SOURCE = {
  'src/a.txt': 'one\n',
  'src/m.py': 'x = 1\n',
  'src/main.c': 'int main(void) { return 0; }\n',
  'src/a_name_of_more_than_15_letters.c': 'int other(void) { return 1; }\n',
};

/** Runs a step in two checkouts of different days. `$TURN` is 0 in the first and 1 in the second. */
async function twice(t, step, output) {
  const versions = [];
  for (const [turn, time] of [EARLY, LATE].entries()) {
    const folder = scratch(t, SOURCE);
    for (const name of [...Object.keys(SOURCE), 'src']) utimesSync(join(folder, name), time, time);
    await must('sh', ['-ec', step], {
      cwd: join(folder, 'src'),
      env: { TURN: turn, TIME: time, CHECKOUT: folder },
    });
    versions.push(readFileSync(join(folder, output)));
  }
  return versions;
}

/** A fix's instructions as shell: ARG sets the environment, and `...` is the step's own text. */
function applied(fix, output, before, after = '') {
  const lines = fix.replace(/\bFILE\b/g, `"$CHECKOUT/${output}"`).split('\n');
  const exports = lines.filter((line) => line.startsWith('ARG ')).map((line) => `export ${line.slice(4)}; `);
  const run = lines.find((line) => line.startsWith('RUN '))?.slice(4) ?? '...';
  return exports.join('') + run.replace('...', () => before).replace(/\.\.\.$/, after);
}

const OBJECTS = 'gcc -c *.c && touch -d @$TIME *.o';
const IN_TURN = '$(if [ $TURN = 0 ]; then ls -r *.o; else ls *.o; fi)';

// `keep` is what stays of the step around the fix, where the fix replaces a part of it.
const CASES = [
  {
    tools: ['gzip'],
    output: 'x.gz',
    step: 'gzip -c a.txt > ../x.gz',
    causes: ['gzip-header'],
    keep: ['', '-c a.txt > ../x.gz'],
  },
  { tools: ['tar'], output: 'x.tgz', step: 'tar -czf ../x.tgz . && tar -xf ../x.tgz', causes: ['tar-times'] },
  { tools: ['tar'], output: 'x.tar', step: 'tar --format=pax -cf ../x.tar .', causes: ['tar-times'] },
  { tools: ['zip'], output: 'x.zip', step: 'zip -qr ../x.zip .', causes: ['zip-times'] },
  {
    tools: ['zip'],
    output: 'x.zip',
    step: 'zip -qr - . | cat > ../x.zip',
    causes: ['zip-times'],
  },
  { tools: ['zip'], output: 'x.zip', step: 'zip -qr -fz ../x.zip .', causes: ['zip-times'] },
  {
    tools: ['gcc', 'ar'],
    output: 'x.a',
    step: `${OBJECTS} && ar rcsU ../x.a ${IN_TURN}`,
    causes: ['ar-times', 'ar-order'],
    keep: [`${OBJECTS} &&`],
  },
  {
    tools: ['gcc', 'objcopy'],
    output: 'x',
    step: 'gcc -Wl,--build-id=0x0123456789abcde$TURN -o ../x main.c',
    causes: ['build-id'],
  },
  { tools: ['python3'], output: 'src/m.pyc', step: 'python3 -m compileall -qb m.py', causes: ['pyc-time'] },
  { tools: ['sort'], output: 'x', step: `printf '%s\\n' $TURN $((1 - TURN)) > ../x`, causes: ['line-order'] },
  {
    tools: ['sed'],
    output: 'x',
    step: `if [ $TURN = 0 ]; then printf 'a\\r\\n'; else echo a; fi > ../x`,
    causes: ['line-ends'],
  },
  {
    tools: ['date'],
    output: 'x',
    step: 'date -u -d "@${SOURCE_DATE_EPOCH:-$TIME}" > ../x',
    causes: ['text-dates'],
  },
  {
    tools: ['root', 'useradd'],
    output: 'etc/shadow',
    step: 'mkdir ../etc && touch ../etc/passwd ../etc/group ../etc/shadow && SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$TIME} useradd --no-log-init --prefix "$PWD/.." app',
    causes: ['shadow-day'],
  },
  {
    tools: ['dpkg-deb'],
    output: 'x.deb',
    step: `mkdir -m 755 DEBIAN && printf 'Package: ab\\nVersion: 1\\nArchitecture: all\\n' > DEBIAN/control && dpkg-deb -Zgzip -b . ../x.deb`,
    causes: ['tar-times'],
  },
  {
    tools: ['jar'],
    output: 'x.jar',
    step: 'jar --create --file ../x.jar a.txt m.py',
    causes: ['zip-times'],
  },
];

for (const { tools, output, step, causes, keep = [step] } of CASES) {
  t.test(step, needs(...tools), async (t) => {
    const finding = await inspect(output, ...(await twice(t, step, output)));
    t.has(finding, { reasons: causes.map((cause) => ({ cause })) });
    const fix = fixText(finding.reasons.at(-1).remedy);
    const [a, b] = await twice(t, applied(fix, output, ...keep), output);
    t.ok(a.equals(b), fix);
  });
}

t.test('a program that holds its build time is more than its build ID', needs('gcc'), async (t) => {
  const step =
    'echo "const char *built = \\"built at second $TIME\\";" >> main.c && gcc -Wl,--build-id -o ../x main.c';
  const { unexplained } = await inspect('x', ...(await twice(t, step, 'x')));
  t.match(unexplained, /second 1700000000" -> .*second 1700086400", in section \.rodata/);
});
