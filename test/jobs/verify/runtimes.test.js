// How verify, record and `digest -c` treat the places that runtimes read differently.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { checkDigests, digest, record, verify } from '../../../dist/lib/index.js';
import { dsc, scratch } from '../../support/dsc.js';
import { imageFile } from '../../support/images.js';
import { dir, file } from '../../support/raw-tar.js';
import { layersFile } from '../../support/read.js';

const TMP = dir('tmp', { mode: 0o1777 });
const stated = await layersFile(t, [[TMP], [TMP, file('tmp/x')]]);
const unstated = await layersFile(t, [[TMP], [file('tmp/x')]]);
const rebuilt = await layersFile(t, [[TMP], [file('tmp/x', '', { mtime: 5 })]]);
const UNSTATED = /layer 2: tmp is written into but has no entry/;

async function recorded(t, image, more) {
  const context = scratch(t, { input: '1' });
  const options = {
    lock: join(context, 'dsc.lock'),
    source: { context, noDockerfile: true, extraPaths: ['input'] },
    ...more,
  };
  await record(image, options);
  return options;
}

function removeFingerprint(lock) {
  const text = readFileSync(lock, 'utf8');
  writeFileSync(
    lock,
    JSON.stringify(JSON.parse(text, (key, value) => (key === 'fingerprint' ? undefined : value))),
  );
}

t.test('the lock requires the same places, in both directions', async (t) => {
  const options = await recorded(t, stated);
  const { lock } = options;
  t.match(await verify(unstated, { lock }), {
    verdict: 'not-reproduced',
    images: [{ lock: { departure: { match: 'none', runtimes: [UNSTATED] } } }],
  });
  t.match(await dsc(['verify', unstated, '--lock', lock]), { code: 1, stdout: UNSTATED });
  t.equal((await record(unstated, options)).outcome, 'refused');
  t.match(await record(unstated, { ...options, update: true }), {
    outcome: 'recorded',
    warnings: [UNSTATED],
  });
  t.match(await verify(rebuilt, { lock, strict: true }), { verdict: 'reproduced', warnings: { length: 0 } });
  t.match((await verify(stated, { lock })).images[0].lock.departure.runtimes, [
    /the recorded image has files that overlay/,
  ]);
});

t.test('a lock that ignores noise has the fingerprint without noise', async (t) => {
  const build = (log) =>
    layersFile(t, [[TMP], [file('tmp/x'), file('../x')], [file('../var/log/dpkg.log', log)]]);
  const { lock } = await recorded(t, await build('one'), { ignoreNoise: true });
  t.equal((await verify(await build('two'), { lock, strict: true })).verdict, 'reproduced');
});

t.test('without a fingerprint, only the recorded layer passes without a warning', async (t) => {
  const { lock } = await recorded(t, unstated);
  removeFingerprint(lock);
  const sameLayer = await layersFile(t, [[{ ...TMP, mtime: 5 }], [file('tmp/x')]]);
  t.match(await verify(sameLayer, { lock, strict: true }), {
    verdict: 'reproduced',
    warnings: { length: 0 },
  });
  t.match(await verify(rebuilt, { lock }), { verdict: 'reproduced', warnings: [UNSTATED] });
  await t.rejects(verify(rebuilt, { lock, strict: true }), { code: 'strict', hint: /record --update/ });
});

t.test('a bare digest covers such places only if it covers the layers', async (t) => {
  const [{ digests }] = (await digest(unstated)).images;
  const checks = {
    '--expect': (level, strict) => verify(unstated, { expect: [digests[level]], strict }),
    'digest -c': (level, strict) =>
      checkDigests(Buffer.from(`${digests[level]}  ${unstated}\n`), 'sums', { strict }),
  };
  for (const [name, check] of Object.entries(checks)) {
    t.match((await check('content')).warnings, [UNSTATED], name);
    await t.rejects(check('content', true), { code: 'strict', message: UNSTATED }, name);
    t.strictSame((await check('layers', true)).warnings, [], name);
  }
  const input = `${digests.content}  ${unstated}\n`;
  t.match(await dsc(['digest', '--strict', '-c', '-'], { input }), {
    code: 2,
    stderr: /--strict does not accept/,
  });
});

t.test('--strict fails on an image that Docker would not load', async (t) => {
  const broken = await layersFile(t, [[TMP], [TMP, file('tmp/x')]], { config: { created: 'today' } });
  for (const lock of [false, (await recorded(t, stated)).lock]) {
    t.match((await verify(broken, { lock })).warnings, [/created has the wrong type/]);
    await t.rejects(verify(broken, { lock, strict: true }), { code: 'strict' });
  }
});

t.test('--strict needs every recorded platform, unless one is asked for', async (t) => {
  const [amd64, arm64] = ['amd64', 'arm64'].map((architecture) => ({
    layers: [{ a: '' }],
    config: { architecture },
  }));
  const { lock } = await recorded(t, await imageFile(t, amd64, arm64));
  const one = await imageFile(t, amd64);
  t.match(await verify(one, { lock }), { verdict: 'reproduced', notes: [/not checked: linux\/arm64/] });
  await t.rejects(verify(one, { lock, strict: true }), {
    code: 'strict',
    message: /records linux\/arm64, which .* lacks/,
  });
  t.equal((await verify(one, { lock, strict: true, platform: 'linux/amd64' })).verdict, 'reproduced');
});
