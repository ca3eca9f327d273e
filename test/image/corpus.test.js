// Real builders' output, with answers that a separate reader has checked.
import { readFileSync } from 'node:fs';
import t from 'tap';
import { digest, LEVELS, verify } from '../../dist/lib/index.js';
import { dsc, testdata } from '../support/dsc.js';

const cases = JSON.parse(readFileSync(testdata('cases.json'), 'utf8'));

const exitOf = (promise) =>
  promise.then(
    ({ verdict }) => (verdict === 'intact' ? 0 : 1),
    (error) => (error.name === 'DscError' ? 2 : error),
  );

t.test('verify', async (t) => {
  for (const { args, exit } of cases.filter(({ args }) => args[0] === 'verify')) {
    t.ok([exit].flat().includes(await exitOf(verify(testdata(args[1]), { lock: false }))), args[1]);
  }
});

t.test('digests agree at the stated level and all below it', async (t) => {
  const digests = async (path) => (await digest(testdata(path))).images.map((image) => image.digests);
  for (const { args, match } of cases.filter(({ args }) => args[0] === 'compare')) {
    const [a, b] = await Promise.all(args.slice(1).map(digests));
    const agreeing = LEVELS.filter((level) => a.every((one, at) => one[level] === b[at][level]));
    t.strictSame(
      agreeing,
      match === 'none' ? [] : LEVELS.slice(LEVELS.indexOf(match)),
      args.slice(1).join(' '),
    );
  }
});

t.test('a pipe gives what the file gives', async (t) => {
  const paths = [
    ...[
      'docker20-resaved.tar',
      'oci-in-folder.tar',
      'oci-zstd-chunked.tar',
      'skopeo-docker.tar',
      'save.tar.bz2',
      'save.tar.gz',
      'save.tar.xz',
      'save.tar.zst',
    ].map((name) => `forms/${name}`),
    ...[
      'multi/two-platforms-1.tar',
      'damaged/layer-edited.tar',
      'damaged/zstd-bit-flipped.tar',
      'damaged/cut-short.tar',
    ],
  ];
  for (const path of paths) {
    const piped = await dsc(['verify', '-', '--json', '--no-lock'], { input: readFileSync(testdata(path)) });
    t.strictSame(
      piped.json(),
      JSON.parse(JSON.stringify({ ...(await verify(testdata(path), { lock: false })), input: '-' })),
      path,
    );
  }
});
