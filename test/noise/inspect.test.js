import fc from 'fast-check';
import t from 'tap';
import { withoutDates } from '../../dist/lib/noise/inspect/dates.js';
import { umaskCause } from '../../dist/lib/noise/inspect/umask.js';
import { inspect, proof } from '../support/compare.js';
import { archive } from '../support/images.js';
import { ar, EARLY, elf, gzip, LATE, pyc, tar, zip } from '../support/nested.js';

const FILES = { 'a.txt': 'one\n', 'Main.class': '\xca\xfe\0code'.repeat(20) };
const REVERSED = Object.fromEntries(Object.entries(FILES).reverse());
const CHANGED = { ...FILES, 'Main.class': '\xca\xfe\0coda'.repeat(20) };

for (const [format, make] of Object.entries({ tar, zip, ar })) {
  t.test(format, async (t) => {
    const first = await make(FILES, EARLY);
    const against = async (...args) => await proof('x', first, await make(...args));
    t.same(await against(FILES, LATE), [`${format}-times`]);
    t.same(await against(REVERSED, EARLY), [`${format}-order`]);
    t.same(await against(REVERSED, LATE), [`${format}-order`, `${format}-times`]);
    t.match(await against(CHANGED, LATE), /Main\.class differs/);
    t.match(await against({ ...FILES, extra: '' }, LATE), /extra is only in B/);
    t.match(await against({ 'a.txt': 'one\n' }, LATE), /Main\.class is only in A/);
    const trailed = async (time) =>
      Buffer.concat([await make(FILES, time), Buffer.alloc(1024), Buffer.from(`${time}`)]);
    t.type(
      await proof('x', await trailed(EARLY), await trailed(LATE)),
      'string',
      'bytes after the end are not passed over',
    );
  });
}

t.test('what an archive holds beside names and contents counts', async (t) => {
  const first = await tar(FILES, EARLY);
  t.match(await proof('x', first, await tar(FILES, LATE, { mode: 0o4755 })), /a\.txt differs in its mode/);
  t.match(await proof('x', first, await tar(FILES, LATE, { uid: 7 })), /owner/);
  t.match(
    await proof('x', first, await tar(FILES, LATE, { pax: { 'SCHILY.xattr.user.a': 'b' } })),
    /extended attributes/,
  );
  const twice = (...contents) => archive(contents.map((content) => ({ name: 'same', content })));
  t.match(
    await proof('x', await twice('1', '2'), await twice('2', '1')),
    /same differs/,
    'the last of a repeated name wins',
  );

  const jar = zip(FILES, EARLY);
  t.match(await proof('x', jar, zip(FILES, LATE, { os: 3, attrs: 0o755 << 16 })), /mode/);
  t.match(await proof('x', jar, zip(FILES, LATE, { comment: 'hi' })), /comment/);
  t.match(await proof('x', jar, zip(FILES, LATE, { extra: { 7: Buffer.from('x') } })), /extra fields/);
  const launched = (script, time) => Buffer.concat([Buffer.from(script), zip(FILES, time)]);
  t.same(await proof('x', launched('#!/bin/sh\na\n', EARLY), launched('#!/bin/sh\na\n', LATE)), [
    'zip-times',
  ]);
  t.match(
    await proof('x', launched('#!/bin/sh\na\n', EARLY), launched('#!/bin/sh\nb\n', LATE)),
    /before the zip/,
  );
});

t.test('gzip', async (t) => {
  const text = 'words '.repeat(100);
  t.same(await proof('x.gz', gzip(text, EARLY), gzip(text, LATE)), ['gzip-header']);
  t.match((await inspect('x.gz', gzip(text, 0, { filename: 'a' }), gzip(text, 0))).reasons, [
    { what: 'the name in the gzip header' },
  ]);
  t.same(await proof('x.gz', gzip(text, 0, { level: 0 }), gzip(text, 0, { level: 9 })), ['compression']);
  t.match(
    await proof('x.gz', gzip('a\n', EARLY), gzip('b\n', LATE)),
    /unpacked, content differs from line 1/,
  );
  const members = (time, second) => Buffer.concat([gzip(text, time), gzip(second, 0)]);
  t.match(await proof('x.gz', members(EARLY, 'a'), members(LATE, 'b')), /follows the first gzip member/);
  const packed = async (time) => gzip(await tar(FILES, time), time);
  t.same(await proof('x.tgz', await packed(EARLY), await packed(LATE)), ['gzip-header', 'tar-times']);
});

t.test('causes are found through several archives, and a member keeps its own fix', async (t) => {
  const war = async (time, files) => gzip(await tar({ 'app.jar': zip(files, time) }, EARLY), 0);
  t.same(
    await proof(
      'x',
      await war(EARLY, { 'm.pyc': pyc('x', EARLY) }),
      await war(LATE, { 'm.pyc': pyc('x', LATE) }),
    ),
    ['pyc-time', 'zip-times'],
  );
  t.match(
    await proof('x', await war(EARLY, FILES), await war(LATE, CHANGED)),
    /app\.jar differs .*Main\.class differs/,
  );
  t.match((await inspect('x', zip({ a: 'x\n' }, EARLY), zip({ a: 'x\r\n' }, EARLY))).reasons, [
    { remedy: { safe: false, edits: [{ command: /MEMBER$/ }] } },
  ]);
});

t.test('nested archives stop at the limits, and say which', async (t) => {
  const wrapped = (depth, time) =>
    depth === 0 ? pyc('x', time) : zip({ 'm.pyc': wrapped(depth - 1, time) }, EARLY);
  t.same(await proof('x', wrapped(4, EARLY), wrapped(4, LATE)), ['pyc-time']);
  t.match(await proof('x', wrapped(5, EARLY), wrapped(5, LATE)), /past the limit nested-depth/);
  t.same(await proof('x', wrapped(5, EARLY), wrapped(5, LATE), { limits: { 'nested-depth': 5 } }), [
    'pyc-time',
  ]);
  const limits = { 'nested-size': 10_000 };
  const [a, b] = ['a', 'b'].map((letter) => letter.repeat(100_000));
  t.match(await proof('x', gzip(a, 0), gzip(b, 0), { limits }), /past the limit nested-size/);
  t.match(
    await proof('x', zip({ f: a }, EARLY), zip({ f: b }, EARLY), { limits }),
    /past the limit nested-size/,
  );
});

t.test('pyc', async (t) => {
  t.same(await proof('m.pyc', pyc('code', EARLY), pyc('code', LATE)), ['pyc-time']);
  t.equal(await proof('m.pyc', pyc('code', EARLY), pyc('coda', LATE)), 'the bytecode differs');
  const hashed = (hash) => pyc('code', hash).fill(3, 4, 5);
  t.match(await proof('m.pyc', hashed(1), hashed(2)), /another size or hash/, 'a hash is no time');
  const old = (time) => Buffer.from(`03f30d0a${time}6300000000000000ff`, 'hex');
  t.same(await proof('m.pyc', old('01020304'), old('05060708')), ['pyc-time'], 'Python 2');
});

t.test('shadow', async (t) => {
  const line = (day, hash = '!') => `root:*:19000:0:99999:7:::\napp:${hash}:${day}:0:99999:7:::\n`;
  t.same(await proof('etc/shadow', line(20000), line(20001)), ['shadow-day']);
  t.same(await proof('etc/shadow-', line(20000), line(20001)), ['shadow-day']);
  t.equal(
    await proof('etc/shadow', line(20000, '$y$a'), line(20001, '$y$b')),
    'line 2 (app) differs in more than its day',
  );
  t.type(await proof('etc/shadow', line(20000), line(0)), 'string', 'day 0 forces a new password');
  t.type(await proof('etc/shadow', line(20000), `${line(20001)}new::1::::::\n`), 'string');
});

t.test('ELF', async (t) => {
  const [one, two] = ['1', '2'].map((digit) => digit.repeat(20));
  t.same(await proof('x', elf(one, 'code'), elf(two, 'code')), ['build-id']);
  t.match(await proof('x', elf(one, 'code'), elf(two, 'coda')), /content differs from byte 159/);
  t.type(
    await proof('x', elf(one, 'code', { type: 5 }), elf(two, 'code', { type: 5 })),
    'string',
    'another note',
  );
  const go = { owner: 'Go', type: 4 };
  t.match((await inspect('x', elf(one, 'code', go), elf(two, 'code', go))).reasons, [
    { remedy: { edits: [{ flag: /-buildid=/ }] } },
  ]);
});

t.test('text', async (t) => {
  t.same(await proof('x', 'a\nb\n', 'b\na\n'), ['line-order']);
  t.same(await proof('x', 'a\nb\n', 'a\r\nb\r\n'), ['line-ends']);
  t.same(await proof('x', 'a 2024-01-02\nb\n', 'b\r\na 2025-03-04\r\n'), [
    'line-ends',
    'line-order',
    'text-dates',
  ]);
  t.type(await proof('x', 'a\na\nb\n', 'a\nb\nb\n'), 'string', 'how often a line occurs counts');
  t.type(await proof('x', 'a\n', 'a'), 'string');
  t.equal(
    await proof('x', 'at 10:00:01\nv=1\n', 'at 10:00:01\nv=2\n'),
    'content differs from line 2: "v=1" -> "v=2"',
  );
  t.type(await proof('x', 'at 10:00:01 v1\n', 'at 10:00:02 v2\n'), 'string');
  t.notMatch(await proof('x', '-----BEGIN PRIVATE KEY-----\nabc', '-----BEGIN PRIVATE KEY-----\nxyz'), /abc/);
  const times = { a: [EARLY], b: [LATE] };
  t.same(await proof('x', `${EARLY}123456789`, `${LATE}987654321`, { times }), ['text-dates']);
  t.type(
    await proof('x', `${LATE}`, `${EARLY}`, { times }),
    'string',
    'a number far from the time of the build',
  );
});

t.test('dates', async (t) => {
  const dates = [
    '2024-05-06',
    '2024-05-06T07:08:09.123456789Z',
    '2024-05-06 07:08:09 +0200',
    '2024/05/06 07:08',
    '20240506T070809Z',
    'Mon May  6 07:08:09 UTC 2024',
    'Mon, 06 May 2024 07:08:09 +0000',
    'May 6, 2024',
    '06.05.2024',
    '07:08:09',
  ];
  for (const date of dates) t.equal(withoutDates(`at ${date}.`, []), 'at \0.', date);
  const others = [
    '1.2.3',
    '20240506',
    '2024.05.06',
    '02:11:22:33:44:55',
    'fe80::10:20:30',
    '10:20',
    '2024-13-40',
    'v2024-05-06',
    '1700000000',
  ];
  for (const text of others) t.equal(withoutDates(text, []), text, text);
});

t.test('umask', async (t) => {
  t.equal(umaskCause(0o644, 0o664), 'umask');
  t.equal(umaskCause(0o2775, 0o2755), 'umask');
  t.equal(umaskCause(0o644, 0o600), 'strict-umask');
  for (const other of [0o755, 0o4644, 0o1644, 0o646, 0o444, 0o654])
    t.equal(umaskCause(0o644, other), undefined);
});

t.test('no changed byte outside a time field is ever proved harmless', async (t) => {
  const makers = {
    'x.gz': (time) => gzip('some text\n', time),
    'x.zip': (time) => zip(FILES, time),
    'stored.zip': (time) => zip(FILES, time, { level: 0 }),
    'x.tar': (time) => tar(FILES, time),
    'x.a': (time) => ar(FILES, time),
    'x.pyc': (time) => pyc('code', time),
  };
  for (const [name, make] of Object.entries(makers)) {
    // Between the first and the far one, every byte of a time changes.
    const [first, second, far] = await Promise.all([EARLY, LATE, 3_456_789_123].map(make));
    const missed = [];
    for (let at = 0; at < second.length; at++) {
      const changed = Buffer.from(second);
      changed[at] ^= 1;
      const causes = await proof(name, first, changed);
      const harmless = Array.isArray(causes) && !causes.includes('compression');
      if (harmless && first[at] === far[at]) missed.push(at);
    }
    t.same(missed, [], name);
  }
});

t.test('archives of different members are never proved alike', async (t) => {
  const files = fc.dictionary(fc.constantFrom('a', 'b', 'c'), fc.constantFrom('', '\0', '\0x', '\0y'), {
    minKeys: 1,
  });
  const canonical = (members) => JSON.stringify(Object.entries(members).sort());
  const property = fc.asyncProperty(files, files, fc.constantFrom(tar, zip, ar), async (a, b, make) => {
    const causes = await proof('x', await make(a, EARLY), await make(b, LATE));
    return Array.isArray(causes) === (canonical(a) === canonical(b));
  });
  await t.resolves(fc.assert(property, { seed: 1, numRuns: 1000 }));
});
