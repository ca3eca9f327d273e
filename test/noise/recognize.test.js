// Causes that the content shows: in one version of a file, and between two.
import { createHash, generateKeyPairSync } from 'node:crypto';
import { rootCertificates } from 'node:tls';
import t from 'tap';
import { certificateIn } from '../../dist/lib/noise/key-files.js';
import { recognize } from '../../dist/lib/noise/recognize.js';
import { compareImages, inspect, proof } from '../support/compare.js';
import { EARLY, elf, LATE, zip } from '../support/nested.js';

const times = { a: [EARLY], b: [LATE] };
const causeOf = (path, content, facts) => recognize(path, Buffer.from(content), facts)?.cause.id;
const hash = (letter) => `$y$j9T$${letter.repeat(22)}$${letter.repeat(43)}`;

t.test('keys, in any place and encoding', async (t) => {
  const pairs = [0, 1].map(() => generateKeyPairSync('ec', { namedCurve: 'P-256' }));
  for (const encoding of [
    { type: 'pkcs8', format: 'pem' },
    { type: 'pkcs8', format: 'der' },
    { type: 'sec1', format: 'der' },
  ]) {
    const [a, b] = pairs.map(({ privateKey }) => privateKey.export(encoding));
    t.equal(causeOf('srv/data', a), 'private-key');
    t.equal(causeOf('app/node_modules/a/key.pem', a), undefined, 'a package brought it');
    t.same(await proof('srv/data', a, b), ['private-key']);
  }
  const halves = pairs.map(({ publicKey }) => publicKey.export({ type: 'spki', format: 'pem' }));
  t.same(await proof('x', ...halves), ['public-key']);
  t.equal(causeOf('app/pem.js', 'const start = "-----BEGIN PRIVATE KEY-----";\n'), undefined);
});

t.test('a certificate counts only if it was issued during the build', async (t) => {
  const [a, b] = rootCertificates;
  const [issuedA, issuedB] = [a, b].map((pem) => certificateIn(Buffer.from(pem)));
  t.equal(causeOf('c.pem', a, { isBuildTime: (time) => time === issuedA }), 'certificate');
  t.equal(causeOf('c.pem', a, { isBuildTime: () => false }), undefined);
  t.same(await proof('c.pem', a, b, { times: { a: [issuedA], b: [issuedB] } }), ['certificate']);
  t.type(await proof('c.pem', a, b, { times: { a: [4e9], b: [4e9] } }), 'string');
});

t.test('password hashes', async (t) => {
  const shadow = (value, day = 20000) => `root:*:19000::::::\napp:${value}:${day}::::::\n`;
  t.same(await proof('etc/shadow', shadow(hash('a')), shadow(hash('b'))), ['password-salt']);
  t.same(await proof('etc/shadow', shadow(hash('a')), shadow(hash('b'), 20001)), [
    'password-salt',
    'shadow-day',
  ]);
  t.type(await proof('etc/shadow', shadow('!'), shadow(hash('b'))), 'string', 'a password was set');
  t.same(await proof('htpasswd', `app:${hash('a')}\n`, `app:${hash('b')}\n`), ['password-salt']);
  t.equal(causeOf('etc/shadow', shadow(hash('a'))), 'password-salt');
  t.equal(causeOf('etc/shadow', shadow(hash('a')), { isFixedHash: (one) => one === hash('a') }), undefined);
});

t.test('no report quotes a secret', async (t) => {
  const files = (letter) => [
    { name: 'app/.env', content: `SECRET_KEY=${`${letter}1`.repeat(16)}\n` },
    { name: 'app/token', content: `${`${letter}1`.repeat(16)}\n` },
    { name: 'app/users', content: `app:${hash(letter)}\nother ${letter}\n` },
    { name: 'app/.next/prerender-manifest.json', content: `{"previewModeId":"${letter.repeat(32)}"}` },
    { name: 'app/db', content: `SQLite format 3\0${letter.repeat(32)}` },
  ];
  const result = await compareImages(t, [files('q')], [files('z')], { patch: true });
  t.same(result.differences.map(({ cause }) => cause).sort(), [
    'next-keys',
    'random-value',
    'random-value',
    'sqlite-database',
    'unexplained',
  ]);
  t.notMatch(JSON.stringify(result), /[qz]{6}|([qz]1){4}/);
});

t.test('a raw key', async (t) => {
  const [a, b] = ['a', 'b'].map((seed) => createHash('sha256').update(seed).digest());
  t.same(await proof('key', a, b), ['random-value']);
  t.type(await proof('key', a, Buffer.concat([a.subarray(0, 24), b.subarray(24)])), 'string');
});

t.test('a bundle with a new certificate is never removed', async (t) => {
  const [a, b] = rootCertificates;
  const bundle = (pem) => `${'# A comment.\n'.repeat(3000)}${pem}\n`;
  const { reasons } = await inspect('ca.crt', bundle(a), bundle(b), { times: { a: [0], b: [0] } });
  t.match(reasons, [{ cause: 'certificate' }]);
  t.same(reasons[0].remedy.edits, []);
});

t.test('a zip file that would break is not packed again', async (t) => {
  const isSafe = async (files, prefix = '') => {
    const [a, b] = [EARLY, LATE].map((time) => Buffer.concat([Buffer.from(prefix), zip(files, time)]));
    return (await inspect('x.zip', a, b)).reasons[0].remedy.safe;
  };
  t.equal(await isSafe({ a: 'a' }), true);
  t.equal(await isSafe({ a: 'a' }, '#!/bin/sh\n'), false);
  t.equal(await isSafe({ 'BOOT-INF/lib/a.jar': 'a' }), false);
});

t.test("Composer's suffix", async (t) => {
  const loader = (digit, more = '') =>
    `<?php\n${more}return ComposerAutoloaderInit${digit.repeat(32)}::getLoader();\n`;
  t.equal(causeOf('app/vendor/autoload.php', loader('1')), 'composer-suffix');
  t.equal(causeOf('app/vendor/autoload.php', loader('1', 'throw new RuntimeException($err);')), undefined);
  t.same(await proof('autoload.php', loader('1'), loader('2')), ['composer-suffix']);
  t.type(await proof('autoload.php', loader('1'), loader('2', 'run();')), 'string');
});

t.test('dates in a binary file', async (t) => {
  const program = (id, text) => elf(id.repeat(20), text);
  const [a, b] = ['Nov 14 2023\x0022:13:20', 'Nov 15 2023\x0001:02:03'];
  t.same(await proof('x', program('1', a), program('2', b)), ['binary-dates']);
  t.type(
    await proof('x', program('1', `${a}\0\x01`), program('2', `${b}\0\x02`)),
    'string',
    'and another byte',
  );
  t.type(await proof('x', `\0v1 ${a}`, `\0v2 ${b}`), 'string', 'and other text');
  t.same(await proof('x', '\0at2023-11-14T22:13:20Zend', '\0at2023-11-15T01:02:03Zend'), ['binary-dates']);
  const number = (time) => Buffer.from(new Uint32Array([0, time, 7]).buffer);
  t.same(await proof('x', number(EARLY), number(LATE), { times }), ['binary-dates']);
  t.type(
    await proof('x', number(LATE), number(EARLY), { times }),
    'string',
    'far from the time of the build',
  );
});

t.test('text that only looks like a date, a temporary name or a token', async (t) => {
  t.same(await proof('x', '20231114221320', '20231115221320', { times }), ['text-dates']);
  t.same(await proof('x', 'cd /tmp/tmp.a1B2c3D4e5\n', 'cd /tmp/tmp.Z9y8X7w6V5\n'), ['temp-path']);
  const others = [
    ['20190101', '20190102'],
    ['cd /tmp/config-a\n', 'cd /tmp/config-b\n'],
    ['cd /tmp/release.stable\n', 'cd /tmp/release.canary\n'],
    [`sha256 = ${'a1'.repeat(32)}\n`, `sha256 = ${'b2'.repeat(32)}\n`],
    ['application-release-1\n', 'application-release-2\n'],
  ];
  for (const [a, b] of others) t.type(await proof('x', a, b, { times }), 'string', a);
});

t.test("Go's record of the checkout", async (t) => {
  const program = (dep, modified) =>
    elf('1'.repeat(20), `\ndep\ta\t${dep}\nbuild\tvcs.modified=${modified}\n`);
  t.match(await inspect('x', program('v1', false), program('v1', true)), {
    reasons: [{ cause: 'go-vcs', what: /vcs\.modified/, remedy: { edits: [{ flag: '-buildvcs=false' }] } }],
  });
  t.type(await proof('x', program('v1', false), program('v2', true)), 'string', 'a dependency changed too');
});
