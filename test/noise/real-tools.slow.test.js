// Files that real tools make twice: dsc finds the cause, and its remedy makes them equal.
import { mkdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { remedyFor } from '../../dist/lib/noise/causes.js';
import { recognize } from '../../dist/lib/noise/recognize.js';
import { commandOf } from '../../dist/lib/noise/remedy.js';
import { inspect } from '../support/compare.js';
import { must, scratch } from '../support/dsc.js';
import { EARLY, LATE } from '../support/nested.js';
import { needs } from '../support/tools.js';

const MAIN = 'const char *built = "on " BUILT;\nint main(void) { return 0; }\n';

/** Runs a step twice in the same folder, as on two days. The step writes the file `x`. */
async function twice(folder, step) {
  const versions = [];
  for (const time of [EARLY, LATE]) {
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder);
    writeFileSync(join(folder, 'main.c'), MAIN);
    utimesSync(join(folder, 'main.c'), time, time);
    await must('sh', ['-ec', step], { cwd: folder, env: { TIME: time, TMPDIR: '/tmp' } });
    versions.push(readFileSync(join(folder, 'x')));
  }
  return versions;
}

/** The step with the edits made. */
function edited(step, edits, folder) {
  return edits.reduce((text, edit) => {
    if (edit.kind === 'arg') return `export ${edit.name}='${edit.value}'; ${text}`;
    if (edit.kind === 'flag') return text.replaceAll(`${edit.command[0]} `, (name) => `${name}${edit.flag} `);
    return edit.kind === 'run' ? `${text} && ${commandOf({ ...edit, file: join(folder, 'x') })}` : text;
  }, step);
}

const IN_TEMP = `D=$PWD; cd "$(mktemp -d)"; gcc -g $FLAGS -DBUILT='""' -o $D/x $D/main.c $LDFLAGS; rmdir "$PWD"`;
const DATED = 'export SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$TIME}; gcc -DBUILT=__DATE__';

const FIXED = [
  { tools: ['gcc'], cause: 'binary-dates', step: `${DATED} -Wl,--build-id -o x main.c` },
  { tools: ['gcc', 'ar'], cause: 'binary-dates', step: `${DATED} -c main.c && ar rcsD x main.o` },
  { tools: ['gcc'], cause: 'debug-path', step: IN_TEMP },
  { tools: ['gcc'], cause: 'debug-path', step: `FLAGS=-gz; ${IN_TEMP}`, fallback: true },
  {
    tools: ['gcc', 'objcopy'],
    cause: 'ar-times',
    step: `gcc -DBUILT= -c main.c && touch -d @$TIME main.o && ar rcsU x main.o`,
  },
  { tools: ['gzip'], cause: 'gzip-header', step: 'gzip -c main.c > x', fallback: true },
  ...['xz', 'zstd', 'bzip2'].map((tool) => ({
    tools: [tool],
    cause: 'tar-times',
    step: `tar -cf - main.c | ${tool} > x`,
  })),
];

for (const { tools, cause, step, fallback } of FIXED) {
  t.test(step, needs(...tools), async (t) => {
    const folder = join(scratch(t), 'build');
    const { reasons } = await inspect('x', ...(await twice(folder, step)));
    t.same(
      reasons.map((one) => one.cause),
      [cause],
    );
    const { edits } = fallback ? reasons[0].remedy.fallback : reasons[0].remedy;
    const [a, b] = await twice(folder, edited(step, edits, folder));
    t.ok(a.equals(b));
  });
}

const NEW_CERTIFICATE = 'openssl req -x509 -newkey rsa:1024 -nodes -subj /CN=a -keyout k -out c';
const KEYTOOL =
  'keytool -genkeypair -keyalg EC -dname CN=a -storepass changeit -keypass changeit -keystore x';

const RECOGNIZED = [
  ['private-key', 'openssl', 'openssl genrsa 1024 | openssl rsa -traditional -outform DER -out x'],
  ['private-key', 'ssh-keygen', 'ssh-keygen -q -t ed25519 -N "" -f x'],
  ['certificate', 'openssl', `${NEW_CERTIFICATE} && openssl x509 -in c -outform DER -out x`],
  [
    'key-store',
    'openssl',
    `${NEW_CERTIFICATE} && openssl pkcs12 -export -inkey k -in c -passout pass:a -out x`,
  ],
  ['key-store', 'keytool', `${KEYTOOL} -storetype jks`],
  ['password-salt', 'openssl', 'echo "app:$(openssl passwd -apr1 a)" > x'],
];

for (const [cause, tool, step] of RECOGNIZED) {
  t.test(step, needs(tool), async (t) => {
    const [a, b] = await twice(join(scratch(t), 'build'), step);
    const now = Date.now() / 1000;
    t.match(await inspect('x', a, b, { times: { a: [now], b: [now] } }), { reasons: [{ cause }] });
    t.equal(recognize('srv/x', a, { isBuildTime: (time) => time > now - 3600 }).cause.id, cause);
  });
}

t.test('an SQLite database with a time in a row', needs('sqlite3'), async (t) => {
  const folder = join(scratch(t), 'build');
  const step = `sqlite3 x "CREATE TABLE TABLE_NAME (COLUMN_NAME); INSERT INTO TABLE_NAME VALUES (datetime($TIME, 'unixepoch'))"`;
  const { reasons } = await inspect('x', ...(await twice(folder, step)));
  t.match(reasons, [{ cause: 'sqlite-database', what: /only dates differ/ }]);
  const [a, b] = await twice(folder, edited(step, reasons[0].remedy.edits, folder));
  t.ok(a.equals(b));
});

t.test('clearing the day in /etc/shadow keeps everything else', needs('sed'), async (t) => {
  const folder = scratch(t, {
    shadow: 'a:!:20000:0:99999:7:::\nb:*:0::::::\n',
    'shadow-': 'a:!:20000::::::\n',
  });
  const [edit] = remedyFor('shadow-day').fallback.edits;
  await must('sh', ['-ec', commandOf(edit).replace('/etc/', '')], { cwd: folder });
  t.equal(readFileSync(join(folder, 'shadow'), 'utf8'), 'a:!::0:99999:7:::\nb:*:0::::::\n');
  t.equal(readFileSync(join(folder, 'shadow-'), 'utf8'), 'a:!:::::::\n');
});
