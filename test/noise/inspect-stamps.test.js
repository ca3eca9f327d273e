// compare explains what --ignore-noise ignores, whichever times and checksums the two builds happen to get.
import fc from 'fast-check';
import t from 'tap';
import { inspect, proof } from '../support/compare.js';
import { EARLY, LATE } from '../support/nested.js';
import { bytes, gem, rawGzip, sampleAt, SAMPLES } from '../support/stamped.js';

/** uv's files are known by their path. The inspector reads one gzip member, and no zip with bytes after its end. */
const NOT_INSPECTED = /dist-info\/|two-members\.gz|plain\.zip/;
const FILES = { 'lib/a.rb': 'A = 1' };
const TIMES = ['gzip-header', 'tar-times', 'tar-times'];

t.test('two builds of a file with time stamps', async (t) => {
  const times = fc.sample(fc.integer({ min: 1.5e9, max: 2e9 }), { seed: 1, numRuns: 20 });
  for (const path of Object.keys(SAMPLES).filter((path) => !NOT_INSPECTED.test(path))) {
    const unexplained = [];
    for (const time of times) {
      const options = { times: { a: [EARLY], b: [time] } };
      const finding = await inspect(path, sampleAt(path, EARLY), sampleAt(path, time), options);
      if (!finding.reasons?.length) unexplained.push([time, finding]);
    }
    t.same(unexplained, [], path);
  }
});

t.test('a gem whose checksum YAML puts in quotes', async (t) => {
  const builds = Array.from({ length: 100 }, (_, second) => gem(FILES, EARLY + second));
  const quoted = builds.filter((build) => build.includes(": '0"));
  const plain = builds.find((build) => !quoted.includes(build));
  t.ok(quoted.length > 1);
  for (const other of [plain, ...quoted.slice(1)]) t.same(await proof('a.gem', quoted[0], other), TIMES);
});

t.test('all else in the checksums of a gem counts', async (t) => {
  const against = (options) => proof('a.gem', gem(FILES, EARLY), gem(FILES, LATE, options));
  t.type(await against({}), Array);
  for (const edit of [
    (list) => list.replace(/(data\.tar\.gz: '?)\w/, '$1ff'),
    (list) => list.replace(/SHA512:[^]*/, ''),
    (list) => `${list}# more\n`,
  ])
    t.match(await against({ edit }), /checksums\.yaml\.gz differs/);

  let list;
  gem(FILES, LATE, { edit: (text) => (list = text) });
  const packedAs = (content) => against({ more: { 'checksums.yaml.gz': content } });
  t.type(await packedAs(rawGzip(list, LATE)), Array);
  t.match(await packedAs(bytes(rawGzip(list, LATE), 'more')), /what follows the first gzip member/);
  t.match(await packedAs(rawGzip(list, LATE, { flags: 16, fields: 'note\0' })), /gzip headers differ/);
  t.match(await packedAs('not gzip'), /checksums\.yaml\.gz differs/);
});
