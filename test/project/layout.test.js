import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, normalize } from 'node:path';
import t from 'tap';
import { ROOT } from '../support/dsc.js';

const SOURCE = join(ROOT, 'src');

/** The table in docs/architecture.md, top row first. */
const rows = [...readFileSync(join(ROOT, 'docs/architecture.md'), 'utf8').matchAll(/^\| (`.+?) \|/gm)].map(
  ([, cell]) => cell.match(/[\w.]+/g),
);
const rowOf = (file) => rows.findIndex((row) => row.includes(file.split('/')[0]));

const importsOf = new Map(
  readdirSync(SOURCE, { recursive: true })
    .filter((file) => file.endsWith('.ts'))
    .map((file) => {
      const targets = readFileSync(join(SOURCE, file), 'utf8').matchAll(/(?:from |import\()'(\.[^']*)\.js'/g);
      return [file, [...targets].map(([, target]) => normalize(join(dirname(file), `${target}.ts`)))];
    }),
);

t.test('a folder imports only from rows below its own', async (t) => {
  t.strictSame(
    [...importsOf.keys()].filter((file) => rowOf(file) < 0),
    [],
    'every folder is in the table',
  );
  const upward = ([file, targets]) =>
    targets
      .filter((target) => target.split('/')[0] !== file.split('/')[0] && rowOf(target) <= rowOf(file))
      .map((target) => `${file} -> ${target}`);
  t.strictSame([...importsOf].flatMap(upward), []);
});

t.test('no two files of a folder differ only by a plural or a suffix', async (t) => {
  const files = new Set(importsOf.keys());
  const twins = [...files].flatMap((file) =>
    ['s', 'es', 'ing', 'er', 'ner']
      .map((suffix) => file.replace(/\.ts$/, `${suffix}.ts`))
      .filter((twin) => files.has(twin)),
  );
  t.strictSame(twins, []);
});

t.test('no import cycles, not even of types', async (t) => {
  const cycles = [];
  const done = new Set();
  const visit = (file, trail) => {
    if (trail.includes(file)) return cycles.push([...trail.slice(trail.indexOf(file)), file].join(' -> '));
    if (done.has(file)) return;
    for (const target of importsOf.get(file)) visit(target, [...trail, file]);
    done.add(file);
  };
  for (const file of importsOf.keys()) visit(file, []);
  t.strictSame(cycles, []);
});
