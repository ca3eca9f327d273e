// The rows of the benchmark.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { shellWord } from '../dist/lib/base/words.js';
import { BIN, testdata, writeFiles } from '../test/support/dsc.js';
import { Images } from './images.js';
import { largeContext } from './source.js';

const line = (...argv) => argv.map(shellWord).join(' ');
const dsc = (...args) => line(process.execPath, BIN, ...args);
const verify = ({ archive }, ...flags) => dsc('verify', archive, ...flags);
const piped = ({ archive }, command) => `${line('cat', archive)} | ${command}`;
const inTurn = (tool, { layers }) => layers.map((layer) => `${tool} < ${shellWord(layer)}`).join(' && ');

const OPENSSL = 'openssl dgst -sha256';
const openssl = ({ archive }) => `${OPENSSL} ${shellWord(archive)}`;
const NODE = line(process.execPath, '-e', '0');

/**
 * Each job is its name, its baseline's name, the target ratio, and a function that makes the inputs and gives the two
 * commands. `often` multiplies the number of runs. `writes` is a file that is deleted before each run.
 */
export function jobsIn(folder) {
  const images = new Images(join(folder, 'images'));
  const on = (image, commands) => async () => commands(await image());
  const onBoth = (name, baseline, target, compression, commands) =>
    ['mixed', 'Debian'].map((kind) => [
      `${name}, ${kind}`,
      baseline,
      target,
      on(() => images.system(kind, compression), commands),
    ]);
  const debian = () => images.system('Debian');
  const mixed = () => images.system('mixed');
  const tiny = () => writeFiles(join(folder, 'tiny'), { Dockerfile: 'FROM scratch\nCOPY a /a\n', a: 'a' });

  const [lock, output] = ['bench.lock', 'output'].map((name) => join(folder, name));
  const record = ({ archive }, path) => [
    'record',
    archive,
    '--source',
    tiny(),
    '--no-dockerfile',
    '--extra-path',
    'a',
    '--name',
    'app',
    '--lock',
    path,
  ];
  const withoutNoise = (image) => [verify(image, '--ignore-noise'), verify(image)];
  const normalize = ({ archive }, ...flags) => dsc('normalize', archive, '-o', output, ...flags);
  const slow = { writes: output, often: 0.5 };
  const pigz = ({ archive }) => `pigz < ${shellWord(archive)} > ${shellWord(output)}`;

  return [
    ...onBoth('verify, raw', OPENSSL, 1.3, 'raw', (image) => [verify(image), openssl(image)]),
    ...onBoth('verify, gzip', 'igzip -dc', 1.5, 'gzip', (image) => [
      verify(image),
      inTurn('igzip -dc', image),
    ]),
    ...onBoth('verify, zstd', 'zstd -dc', 1.8, 'zstd', (image) => [verify(image), inTurn('zstd -dc', image)]),
    ...onBoth('verify, raw through a pipe', 'cat | openssl', 1.2, 'raw', (image) => [
      piped(image, dsc('verify', '-')),
      piped(image, OPENSSL),
    ]),
    ['verify --ignore-noise, Debian', 'verify', 1.3, on(debian, withoutNoise)],
    ['verify --ignore-noise, jars and .pyc', 'verify', 1.3, on(() => images.jarsAndPyc(), withoutNoise)],
    ['verify --ignore-noise, a 1 GB jar', 'verify', undefined, on(() => images.largeJar(), withoutNoise)],
    [
      'record, Debian',
      'verify',
      1.2,
      on(debian, (image) => [dsc(...record(image, output)), verify(image), { writes: output }]),
    ],
    [
      'a failing verify, Debian',
      'verify',
      1.2,
      on(debian, async (image) => {
        execFileSync(process.execPath, [BIN, ...record(image, lock), '--update'], { stdio: 'ignore' });
        const changed = await images.changed();
        return [`${verify(changed, '--lock', lock, '--name', 'app')}; test $? = 1`, verify(changed)];
      }),
    ],
    [
      'normalize --compression none, Debian',
      'verify',
      3,
      on(debian, (image) => [normalize(image, '--compression', 'none'), verify(image), { writes: output }]),
    ],
    ['normalize, Debian', 'pigz', 1.1, on(debian, (image) => [normalize(image), pigz(image), slow])],
    [
      'normalize --compression gzip-native, Debian',
      'pigz',
      1.1,
      on(debian, (image) => [normalize(image, '--compression', 'gzip-native'), pigz(image), slow]),
    ],
    [
      'digest --level layers, mixed',
      OPENSSL,
      0.8,
      on(mixed, (image) => [dsc('digest', '--level', 'layers', image.archive), openssl(image)]),
    ],
    [
      'compare, no layer shared, mixed',
      'verify',
      2.1,
      on(mixed, async (image) => [
        dsc('compare', image.archive, (await images.system('mixed', 'raw', 2)).archive),
        verify(image),
      ]),
    ],
    [
      'verify, one layer of 1 GB in zstd',
      'with --jobs 1',
      undefined,
      on(
        () => images.largestLayer(),
        (image) => [verify(image), verify(image, '--jobs', '1')],
      ),
    ],
    [
      'verify, 1,000,000 entries',
      '100,000 entries',
      12,
      async () => [verify(await images.tinyFiles(1_000_000)), verify(await images.tinyFiles(100_000))],
    ],
    [
      'verify, tiny image',
      'node -e 0',
      2.5,
      () => [verify({ archive: testdata('builds/docker26-buildkit-1.tar') }), NODE, { often: 8 }],
    ],
    ['source, tiny context', 'node -e 0', 2.5, () => [dsc('source', tiny()), NODE, { often: 8 }]],
    [
      'source, large context',
      'find | xargs sha256sum',
      0.5,
      () => {
        const context = largeContext(folder);
        return [dsc('source', context), `cd ${shellWord(context)} && find -type f | xargs sha256sum`];
      },
    ],
  ];
}
