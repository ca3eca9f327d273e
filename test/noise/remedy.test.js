import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { CAUSES, remedyFor } from '../../dist/lib/noise/causes.js';
import { fixText } from '../../dist/lib/noise/fix-text.js';
import { noiseRuleFor } from '../../dist/lib/noise/match-rule.js';
import { commandOf, mergeRemedies, removes } from '../../dist/lib/noise/remedy.js';
import { compareImages } from '../support/compare.js';
import { must, scratch } from '../support/dsc.js';
import { samplePaths } from '../support/path-patterns.js';

const remedyAt = (path, options) => remedyFor(noiseRuleFor(path).id, { path, ...options });
const fixAt = (path, options) => fixText(remedyAt(path, options));

t.test(
  'what the container needs is never removed automatically, and comes with its start-up step',
  async (t) => {
    const steps = {
      'etc/ssh/ssh_host_rsa_key': 'ssh-keygen -A',
      'etc/ssl/private/ssl-cert-snakeoil.key': 'make-ssl-cert generate-default-snakeoil',
      'etc/pacman.d/gnupg/trustdb.gpg': 'pacman-key --init && pacman-key --populate',
      'var/lib/postgresql/15/main/global/pg_control': 'pg_createcluster',
    };
    for (const [path, step] of Object.entries(steps)) {
      t.equal(remedyAt(path).safe, false, path);
      t.match(fixAt(path), `container starts: ${step}`);
    }
    for (const id of [
      'private-key',
      'certificate',
      'key-store',
      'sqlite-database',
      'machine-id',
      'java-cacerts',
    ])
      t.equal(remedyFor(id, { path: 'app/file' }).safe, false, id);
  },
);

t.test('a fix names the place where the file was found', async (t) => {
  t.equal(
    fixAt('home/node/.npm/_logs/a.log'),
    'RUN ... && rm -rf /home/node/.npm/_cacache /home/node/.npm/_logs',
  );
  t.equal(fixAt('pnpm/store/v11/index.db'), 'RUN ... && rm -rf /pnpm/store/v*/index* /pnpm/store/v*/files');
  t.match(fixAt('usr/local/share/.cache/yarn/v6/a'), 'rm -rf /usr/local/share/.cache/yarn ');
  t.match(
    fixAt('var/lib/ca-certificates/java-cacerts'),
    /COPY cacerts \/var\/lib\/ca-certificates\/java-cacerts$/,
  );
  t.match(fixAt('opt/conda/conda-meta/history'), /rm (\S+) && touch \1$/, 'conda needs the empty file');
});

t.test('a removal removes the file that has the cause', async (t) => {
  const missed = Object.values(CAUSES)
    .flatMap(({ paths = [] }) => paths.flatMap(samplePaths))
    .filter((path) => {
      const removals = remedyAt(path).edits.filter(({ kind }) => kind === 'remove');
      return removals.length > 0 && !removals.some((edit) => removes(edit, path));
    });
  t.same(missed, []);
});

t.test('a removal keeps installed programs and dependencies', async (t) => {
  const keeps = {
    'root/.npm/_logs/a.log': 'root/.npm/_npx/a/package.json',
    'root/.local/share/pnpm/store/v11/index.db': 'root/.local/share/pnpm/store/v11/links/a',
    'root/.cache/pnpm/metadata/a': 'root/.cache/pnpm/dlx/a',
    'root/.cache/pypoetry/cache/a': 'root/.cache/pypoetry/virtualenvs/a',
    'root/.cargo/.global-cache': 'root/.cargo/bin/a',
    'root/.m2/repository/a/_remote.repositories': 'root/.m2/repository/a/a.jar',
    'var/log/pacman.log': 'etc/pacman.d/gnupg/trustdb.gpg',
  };
  for (const [path, kept] of Object.entries(keeps))
    t.notOk(
      remedyAt(path).edits.some((edit) => removes(edit, kept)),
      kept,
    );
});

t.test('where the epoch is set, the fix says that the tool ignores it', async (t) => {
  const shadow = fixAt('etc/shadow', { epochSet: true });
  t.match(shadow, /already set.*\nRUN \.\.\. && sed .* \/etc\/shadow\*$/s);
  t.notMatch(shadow, 'ARG');
  t.match(fixAt('var/lib/rpm/rpmdb.sqlite', { epochSet: true }), /already set.*--exclude/s);
  t.match(
    fixAt('var/lib/rpm/Packages'),
    /ignores SOURCE_DATE_EPOCH.*--exclude/s,
    'Berkeley DB, with or without',
  );
  t.match(remedyFor('gem-date', { epochSet: true }), { edits: [], safe: false, note: /already set/ });

  const image = (day, created_by) => ({
    layers: [[{ name: 'etc/shadow', content: `app:!:${day}::::::\n` }]],
    config: { history: [{ created_by }] },
  });
  const fixAfter = async (step) =>
    (await compareImages(t, image(20000, step), image(20001, step))).differences[0].fix;
  t.match(await fixAfter('|1 SOURCE_DATE_EPOCH=1 /bin/sh -c adduser -D app'), 'already set');
  t.match(await fixAfter('/bin/sh -c adduser -D app'), /^ARG SOURCE_DATE_EPOCH=/m);
});

t.test('a path from the image stays text in the shell', async (t) => {
  for (const name of [
    "it's",
    'a b',
    '$(touch x)',
    '`touch x`',
    '*',
    'o?her',
    '[o]ther',
    'a\\',
    '"',
    'é',
    'FILE',
    '$&',
  ]) {
    const root = scratch(t, { [`${name}/.npm/_logs/a.log`]: '', 'other/.npm/_logs/a.log': '' });
    const [edit] = remedyAt(`${root.slice(1)}/${name}/.npm/_logs/a.log`).edits;
    await must('sh', ['-ec', commandOf(edit)], { cwd: root });
    const left = [name, 'other'].map((home) => readdirSync(join(root, home, '.npm')));
    t.same([readdirSync(root).length, ...left], [2, [], ['_logs']], name);
  }
});

t.test('a path that cannot stand in one line is left to a person', async (t) => {
  for (const name of ['a\nRUN b', 'a\u001b[0m', 'a\u202e', 'a\\xff']) {
    for (const path of [`${name}/.npm/_logs/a.log`, `${name}/conda-meta/history`]) {
      t.equal(remedyAt(path).safe, false);
      t.notMatch(fixAt(path), name);
    }
  }
});

t.test('remedies merge into one removal, and one decision makes all of it a decision', async (t) => {
  const [logs, cache, keys] = ['var/log/apk.log', 'var/cache/ldconfig/aux-cache', 'etc/ssh/ssh_host_a'].map(
    (path) => remedyAt(path),
  );
  t.equal(
    fixText(mergeRemedies([logs, cache, logs])),
    'RUN ... && rm -rf /var/log/apk.log /var/cache/ldconfig/aux-cache',
  );
  t.match(mergeRemedies([logs, keys]), { safe: false, startup: 'ssh-keygen -A' });
});
