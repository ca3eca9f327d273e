// Whenever dsc says "same" without a warning, each runtime must show the same files for both images.
// DSC_TEST_SEEDS=200 tries more pairs than the usual few, and DSC_TEST_FIRST_SEED says where to start.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { compare, DscError } from '../../../dist/lib/index.js';
import { anyImage, archiveOf, EDITS, randomOf } from '../../support/awkward-images.js';
import { scratch } from '../../support/dsc.js';
import { REFUSED, startRuntimes } from '../../support/runtimes.js';
import { needs } from '../../support/tools.js';

const EDIT_NAMES = Object.keys(EDITS);
const FIRST_SEED = Number(process.env.DSC_TEST_FIRST_SEED ?? 0);
const SEEDS = Number(process.env.DSC_TEST_SEEDS ?? EDIT_NAMES.length);
const MOST_TRIES = 300;
const TOOLS = needs('root', 'current-docker', 'umoci', 'tar');

const folder = scratch(t);
// The daemons are shared with other tests.
const name = `example.test/differential-${process.pid}:1`;

async function save(image, side) {
  const [bytes, path] = [await archiveOf(image, name), join(folder, `${side}.tar`)];
  writeFileSync(path, bytes);
  return { image, bytes, path, name };
}

/** At `runtime`, which promises the same container and is the easiest such level to reach. */
async function isCalledSame(a, b) {
  try {
    return (await compare(a.path, b.path, { level: 'runtime', strict: true })).holds;
  } catch (error) {
    if (error instanceof DscError && error.code !== 'internal') return false;
    throw error;
  }
}

/** Two archives that differ by the edit, and that dsc calls the same. */
async function pairCalledSame(seed, edit) {
  const random = randomOf(seed);
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    const image = anyImage(random);
    const [a, b] = [await save(image, 'a'), await save(edit(image, random), 'b')];
    if (!a.bytes.equals(b.bytes) && (await isCalledSame(a, b))) return [a, b];
  }
}

const filesOf = async (show, [a, b]) => [await show(a), await show(b)];

t.test('the runtimes show what the layers contain', TOOLS, async (t) => {
  const pair = [
    await save({ layers: [[{ name: 'f' }]] }, 'a'),
    await save({ layers: [[{ name: 'f', mode: 0o600 }]] }, 'b'),
  ];
  const check = async ([runtime, show]) =>
    t.match((await filesOf(show, pair)).map(String), [/\/f file 644/, /\/f file 600/], runtime);
  await Promise.all(Object.entries(await startRuntimes(t)).map(check));
});

t.test('images that dsc calls the same', TOOLS, async (t) => {
  const runtimes = Object.entries(await startRuntimes(t));
  let [pairs, loaded] = [0, 0];
  for (let seed = FIRST_SEED; seed < FIRST_SEED + SEEDS; seed++) {
    const edit = EDIT_NAMES[seed % EDIT_NAMES.length];
    const pair = await pairCalledSame(seed, EDITS[edit]);
    if (!pair) continue;
    pairs++;
    const check = async ([runtime, show]) => {
      const [a, b] = await filesOf(show, pair);
      if (a !== REFUSED) loaded++;
      t.strictSame(b, a, `seed ${seed}, ${edit}: ${runtime}`, {
        images: pair.map(({ image }) => JSON.stringify(image)),
      });
    };
    await Promise.all(runtimes.map(check));
  }
  t.comment(`${pairs} pairs; ${loaded} of ${pairs * runtimes.length} loads were not refused`);
  t.ok(loaded > (SEEDS * runtimes.length) / 3, 'enough pairs were found and loaded');
});
