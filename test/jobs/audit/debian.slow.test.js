// The real case: an audit of one build has to foresee what differs in the next.
import t from 'tap';
import { audit } from '../../../dist/lib/jobs/audit/index.js';
import { compare } from '../../../dist/lib/jobs/compare/index.js';
import { DEBIAN_TOOLS, debianBuilds } from '../../support/debian.js';
import { needs } from '../../support/tools.js';

t.test('predicts at least nine in ten of the files that differ', needs(...DEBIAN_TOOLS), async (t) => {
  const { first, second, context } = await debianBuilds(t);
  const differing = new Set(
    (await compare(first, second, { all: true })).differences.map(({ path }) => path),
  );
  const { findings, images } = await audit({ image: first });
  const predicted = new Set(findings.filter(({ severity }) => severity !== 'info').map(({ path }) => path));
  const hits = [...differing].filter((path) => predicted.has(path));
  const alarms = [...predicted].filter((path) => !differing.has(path));
  t.comment(
    `${hits.length} of ${differing.size} predicted; ${alarms.length} false alarms: ${alarms.join(', ')}`,
  );
  t.ok(differing.size >= 10, 'the case has something to find');
  t.ok(hits.length >= 0.9 * differing.size, 'nine in ten');
  // These change with the day or the mirror, which two builds in a row cannot show.
  const inTime = ['etc/shadow', 'var/cache/apt/srcpkgcache.bin', 'var/log/apt/eipp.log.xz'];
  t.same(
    alarms.filter((path) => !inTime.includes(path)),
    [],
  );
  t.equal(images[0].baseLayers, 1);

  const placed = (await audit({ image: first, source: { context } })).findings;
  t.match(
    placed.find(({ path }) => path === 'opt/app.jar'),
    { rule: 'zip-times', line: 7 },
  );
  t.same(
    placed.filter(({ image }) => image === undefined).map(({ rule }) => rule),
    ['unpinned-base'],
  );
});
