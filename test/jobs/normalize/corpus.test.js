import { readFileSync } from 'node:fs';
import t from 'tap';
import { testdata } from '../../support/dsc.js';
import { normalized, normalizedBuilds } from '../../support/normalize.js';

const outputs = await normalizedBuilds(t);

t.test('two rebuilds become one file', async (t) => {
  t.equal(outputs.size, 9);
  for (const [build, [first, second]] of outputs)
    t.ok(readFileSync(first.output).equals(readFileSync(second.output)), build);
});

t.test('and so do the pairs that differ only in noise', async (t) => {
  const cases = JSON.parse(readFileSync(testdata('cases.json')));
  for (const { args, match } of cases.filter(
    ({ args }) => args[0] === 'compare' && /^(pairs|forms)\//.test(args[2]),
  )) {
    const [a, b] = await Promise.all(
      args.slice(1).map((path) => normalized(t, testdata(path), { tag: 'a:1' })),
    );
    t.equal(a.digest === b.digest, ['exact', 'layers', 'content'].includes(match), `${args[2]}: ${match}`);
  }
});

t.test('a second run changes nothing', async (t) => {
  for (const [build, [{ output, digest }]] of outputs)
    t.equal((await normalized(t, output)).digest, digest, build);
});

t.test('the bytes are the same on every machine and Node version', async (t) => {
  t.equal(
    outputs.get('docker26-buildkit')[0].digest,
    'sha256:6ef619ccd74899c8040239b6855883be487501e7b04af29abec1d8bb819466a8',
  );
});
