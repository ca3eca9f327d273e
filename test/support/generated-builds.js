// Seeded Dockerfiles and ignore files, for setting dsc against real builders.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { toText } from '../../dist/lib/base/bytes.js';
import { sha256 } from '../../dist/lib/base/hash.js';
import { readSoundImages } from '../../dist/lib/image/read.js';
import { entriesOf } from '../../dist/lib/source/context/select.js';
import { Source } from '../../dist/lib/source/source.js';
import { scratch } from './dsc.js';
import { evidenceOf } from './evidence.js';

// No two have one name, so that none replaces another in the image.
const PATHS = [
  ...[
    'a.txt',
    'b.txt',
    'ab',
    '.env',
    'README.md',
    'café.md',
    'with space',
    'x1.txt',
    'src/main.js',
    'src/.hidden',
  ],
  ...[
    'src/lib/util.js',
    'src/lib/notes.md',
    'src/deps/x/one.js',
    'deps/y/two.js',
    'deps/lib/c.txt',
    'logs/a.log',
  ],
  ...['logs/keep.txt', 'logs/old/b.log', 'lib/three.js', 'conf/dev.ini', 'conf/prod.ini', 'real/target.txt'],
];
const LINKS = {
  'to/file': '../real/target.txt',
  'to-dir': 'real',
  'src/up': '../b.txt',
  'to/abs': '/conf/dev.ini',
};
const SEGMENTS = [
  '*',
  '*',
  '**',
  '**',
  '*.js',
  '*.md',
  '*.txt',
  '?.txt',
  '[a-d]*',
  '[^s]*',
  'l*',
  '.*',
  'src',
  'lib',
  'deps',
  'logs',
  'old',
  'conf',
  'real',
];
const SOURCES = [
  ...[
    '.',
    './',
    '/',
    'src',
    'src/',
    'src/lib',
    './src/../logs',
    'deps',
    'logs/old',
    'conf/dev.ini',
    '/a.txt',
    'café.md',
  ],
  ...[
    'with space',
    '*.txt',
    '?.txt',
    '[^a].txt',
    'x[0-9].txt',
    'src/*',
    '*/*.js',
    '*/lib',
    'l*/*',
    '.e*',
    'src/l*/*.md',
  ],
  ...[
    'to/file',
    'to-dir',
    'to-dir/target.txt',
    'to-dir/*',
    'src/up',
    'to/abs',
    'to/*',
    'to-*',
    '*/target.txt',
  ],
  ...[
    'conf/$E.ini',
    'conf/${G}.ini',
    'conf/${G:-dev}.ini',
    '${E:+src}/lib',
    'conf/${P:-prod}.ini',
    '$D',
    '"$D"/*',
  ],
];
const SETTINGS = [
  'ARG E=dev',
  'ARG E=prod',
  'ENV E=dev',
  'ENV E prod',
  'ARG G',
  'ARG G=dev',
  'ENV D=src',
  'ARG D=logs',
  'ENV D=conf P=$E',
  'ARG P=dev',
];

function randomFrom(seed) {
  let state = seed;
  const below = (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
  const pick = (list) => list[below(list.length)];
  for (let warmUp = 0; warmUp < 4; warmUp++) below(1);
  return { below, pick, some: (most, make) => Array.from({ length: below(most + 1) }, make) };
}

function ignoreFile({ below, pick, some }) {
  const rules = some(6, () => {
    const pattern = below(4)
      ? [pick(SEGMENTS), ...some(below(3), () => pick(SEGMENTS))].join('/')
      : pick(PATHS);
    return pick(['', '', '!']) + pick(['', '', '', '/', './']) + pattern + pick(['', '', '', '/', ' ']);
  });
  return `${['# a comment', ...rules].join(pick(['\n', '\n', '\r\n']))}\n`;
}

function copyLine({ below, pick }, number) {
  const [keyword, source] = [pick(['COPY', 'copy', 'ADD', '  Copy']), pick(SOURCES)];
  if (source.includes(' ') || below(5) === 0) return `${keyword} ${JSON.stringify([source, `/${number}/`])}`;
  return `${keyword}${pick([' ', '\t', ' --chown=1:1 ', ' \\\n# note\n  '])}${source} /${number}/`;
}

/**
 * What each COPY reads, as sorted paths by the folder that it copies to. In Docker before 23, BuildKit matched
 * ignore rules as the classic builder does.
 */
function readBy(source, oldDocker) {
  const plan = source.plan();
  const selector = source.selector(plan, oldDocker ? { dialect: 'classic' } : {});
  const copies = plan.stages.flatMap(({ steps }) => steps).filter(({ reads }) => reads.length > 0);
  return Object.fromEntries(
    copies.map(({ reads, words }) => {
      const entries = reads.flatMap((read) => [...entriesOf(selector.select(read))]);
      const paths = entries.map(({ path }) => toText(path));
      return [words.at(-1).text.split('/')[1], PATHS.filter((path) => paths.includes(path))];
    }),
  );
}

const contentOf = (path) => path.padStart(20 + PATHS.indexOf(path), '#');

/** A build of which every COPY should find something, and one of which the last COPY should fail. */
async function generate(t, seed, builder, oldDocker) {
  const random = randomFrom(seed);
  const files = Object.fromEntries(PATHS.map((path) => [path, contentOf(path)]));
  for (const [path, link] of Object.entries(LINKS)) files[path] = { link };
  const ignore = ignoreFile(random);
  const context = scratch(t, { ...files, '.dockerignore': ignore });
  const buildArgs = random.pick([{}, {}, { E: 'prod' }, { G: 'dev', D: 'deps' }]);
  const recipe = { context, builder, buildArgs };
  const open = (lines) => {
    writeFileSync(join(context, 'Dockerfile'), `${lines.join('\n')}\n`);
    return Source.open(recipe);
  };
  const lines = ['ARG G=prod', 'FROM scratch AS unused', 'COPY . /unused/', 'FROM scratch AS parent'];
  let failing;
  for (let number = 0; number < 12; number++) {
    if (number === 4) lines.push('FROM parent');
    lines.push(...random.some(1, () => random.pick(SETTINGS)));
    const line = copyLine(random, number);
    const source = await open([...lines, line]);
    const [real, followed] = [oldDocker, false].map((old) => {
      try {
        return readBy(source, old)[number];
      } catch (error) {
        if (error.code !== 'bad-source') throw error;
      }
    });
    if (real?.length && followed?.length) lines.push(line);
    if (!real) failing ??= [...lines, line];
  }
  const flags = Object.entries(buildArgs).flatMap((pair) => ['--build-arg', pair.join('=')]);
  return { recipe, flags, lines, failing, ignore, open };
}

async function copiedInto(image) {
  const reading = await readSoundImages(image);
  await reading.close();
  const copied = {};
  for (const { name, contentHash } of reading.images[0].layers.flatMap(({ entries }) => entries)) {
    (copied[name.split('/')[0]] ??= new Set()).add(contentHash);
  }
  return (folder) => PATHS.filter((path) => copied[folder]?.has(sha256(contentOf(path))));
}

/** Each COPY must bring in exactly the files that dsc says it reads, and fail where dsc says so. */
export async function testGenerated(t, { build, builder, oldDocker = false, seeds }) {
  for (let seed = 1; seed <= seeds; seed++) {
    await t.test(`seed ${seed}`, async (t) => {
      const { recipe, flags, lines, failing, ignore, open } = await generate(t, seed, builder, oldDocker);
      const about = { dockerfile: lines.join('\n'), flags, ignore };
      if (failing && builder === 'docker') {
        await open(failing);
        t.match((await build(recipe.context, flags)).error, /not found|no such file/, failing.at(-1), about);
      }
      const wanted = readBy(await open(lines), oldDocker);
      if (Object.keys(wanted).length === 0) return t.comment('its ignore file leaves nothing to copy');
      const { image, error } = await build(recipe.context, flags);
      if (error) return t.fail(error, about);
      const copiedTo = await copiedInto(image);
      const copied = Object.fromEntries(Object.keys(wanted).map((folder) => [folder, copiedTo(folder)]));
      t.same(copied, wanted, 'the same files', about);
      t.same((await evidenceOf(image, recipe)).contradictions, [], 'the image is not stale', about);
    });
  }
}
