import t from 'tap';
import { WrittenPaths } from '../../../dist/lib/image/fingerprint/written-paths.js';

t.test('it answers as a Map does, also where two paths have one hash', async (t) => {
  // Among so many, about ten pairs share their 32 bits.
  const paths = Array.from({ length: 300_000 }, (_, at) => (at ? `lib/${at % 97}/${at}` : ''));
  const written = new WrittenPaths();
  const unknown = paths.filter((path, at) => {
    const before = written.get(path);
    written.set(path, 0, { at });
    return before === undefined;
  });
  t.equal(unknown.length, paths.length);

  written.reserve(paths.length);
  for (let at = 0; at < paths.length; at += 3) written.set(paths[at], 1, { at: -at });
  const isRight = (path, at) =>
    at % 3 === 0
      ? written.get(path, 1).at === -at && written.get(path, 0) === undefined
      : written.get(path).at === at && written.get(path, 1) === undefined;
  t.ok(paths.every(isRight));
  t.equal(written.get('lib/1'), undefined);
});
