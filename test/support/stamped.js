// Files with time stamps, built byte by byte, and the two things that dsc does with them.
import { createHash } from 'node:crypto';
import { crc32, deflateRawSync } from 'node:zlib';
import { readAll, sourceOf } from '../../dist/lib/formats/byte-source.js';
import { ENCODERS } from '../../dist/lib/formats/compression/write/index.js';
import { stampOf, stampRuleFor } from '../../dist/lib/noise/stamps/index.js';
import { StripPass } from '../../dist/lib/noise/stamps/strip-pass.js';
import { ar, pyc } from './nested.js';
import { file, rawTar } from './raw-tar.js';
import { limits as usualLimits } from './read.js';

export const bytes = (...parts) =>
  Buffer.concat(parts.map((part) => (typeof part === 'string' ? Buffer.from(part, 'latin1') : part)));
const hex = (algorithm, content) => createHash(algorithm).update(content).digest('hex');

/** Little-endian numbers of one width. */
export function numbers(width, ...values) {
  const wide = Buffer.from(BigUint64Array.from(values, BigInt).buffer);
  return bytes(...values.map((_, at) => wide.subarray(8 * at, 8 * at + width)));
}

/** What stands for the file when noise is ignored. */
export async function noiseFreeHash(path, content, limits = usualLimits) {
  const { size, hash } = (await stampOf(path, content, limits)) ?? {
    size: content.length,
    hash: hex('sha256', content),
  };
  return `${size} ${hash}`;
}

export async function stripped(path, content, time = 0) {
  const rule = stampRuleFor(path);
  const result =
    rule && (await new StripPass(usualLimits).strip(rule, { name: path, source: sourceOf(content), time }));
  const copy = Buffer.from(result ? readAll(result) : content);
  result?.close();
  return copy;
}

export const packed = (encoding, content) =>
  bytes(...Array.from(ENCODERS[encoding](sourceOf(content)), (piece) => Buffer.from(piece)));

/** `fields` follow the fixed header, and `flags` announce them. Flag 2 adds the header's CRC. */
export function rawGzip(text, time, { flags = 0, fields = '', level = 0 } = {}) {
  const content = bytes(text);
  const header = bytes('\x1f\x8b\x08', numbers(1, flags), numbers(4, time), '\0\x03', fields);
  const check = flags & 2 ? numbers(2, crc32(header)) : '';
  return bytes(header, check, deflateRawSync(content, { level }), numbers(4, crc32(content), content.length));
}

export function dosTime(time) {
  const date = new Date(time * 1000);
  const clock = (date.getUTCHours() << 11) | (date.getUTCMinutes() << 5) | (date.getUTCSeconds() >> 1);
  return numbers(
    2,
    clock,
    ((date.getUTCFullYear() - 1980) << 9) | ((date.getUTCMonth() + 1) << 5) | date.getUTCDate(),
  );
}

export const extraField = (id, ...parts) => bytes(numbers(2, id, bytes(...parts).length), ...parts);

function zipMember(member, time, offset, zip64) {
  const {
    name,
    content = '',
    mode = 0o100644,
    extra = '',
    comment = '',
    gap = '',
    deflate,
    descriptor,
  } = member;
  const plain = bytes(content);
  const data = deflate ? deflateRawSync(plain) : plain;
  const [crc, sizes] = [crc32(plain), [data.length, plain.length]];
  const start = bytes(
    numbers(2, 20, (member.flags ?? 0) | (descriptor ? 8 : 0), deflate ? 8 : 0),
    dosTime(member.time ?? time),
  );
  const middle = (stated, more) => {
    const extras = bytes(zip64 ? extraField(1, numbers(8, stated[2], stated[1], ...more)) : '', extra);
    const narrow = zip64 ? [stated[0], 0xffffffff, 0xffffffff] : stated;
    return [bytes(start, numbers(4, ...narrow), numbers(2, name.length, extras.length)), bytes(name, extras)];
  };
  const after = descriptor ? bytes('PK\x07\x08', numbers(4, crc), numbers(zip64 ? 8 : 4, ...sizes)) : '';
  const [fixed, variable] = middle([crc, ...sizes], [offset]);
  const placing = bytes(
    numbers(2, comment.length, 0, 0),
    numbers(4, mode * 0x10000, zip64 ? 0xffffffff : offset),
  );
  return {
    local: bytes('PK\x03\x04', ...middle(descriptor ? [0, 0, 0] : [crc, ...sizes], []), data, after, gap),
    record: bytes('PK\x01\x02\x14\x03', fixed, placing, variable, comment),
  };
}

/** With `absolute`, the offsets count the prefix, as after `zip -A`. */
export function rawZip(members, time, { prefix = '', comment = '', trailer = '', absolute, zip64 } = {}) {
  let offset = absolute ? prefix.length : 0;
  const parts = members.map((member) => {
    const part = zipMember(member, time, offset, zip64);
    offset += part.local.length;
    return part;
  });
  const directory = bytes(...parts.map(({ record }) => record));
  const count = members.length;
  const wideEnd = bytes(
    ...[
      'PK\x06\x06',
      numbers(8, 44),
      numbers(2, 45, 45),
      numbers(8, 0, count, count, directory.length, offset),
    ],
    ...['PK\x06\x07', numbers(4, 0), numbers(8, offset + directory.length), numbers(4, 1)],
  );
  const end = bytes(
    'PK\x05\x06',
    numbers(2, 0, 0, count, count),
    numbers(4, directory.length, offset),
    numbers(2, comment.length),
  );
  return bytes(
    prefix,
    ...parts.map(({ local }) => local),
    directory,
    zip64 ? wideEnd : '',
    end,
    comment,
    trailer,
  );
}

export const tarOf = (files, mtime, more) =>
  rawTar(Object.entries(files).map(([name, content]) => file(name, content, { mtime, ...more })));

const date = (time) => new Date(time * 1000);
const day = (time) => date(time).toISOString().slice(0, 10);
const clock = (time) => date(time).toISOString().slice(11, 19);
const javaDate = (time) =>
  date(time)
    .toUTCString()
    .replace(/^(\w+), (\d+) (\w+) (\d+) (\S+) GMT/, '$1 $3 $2 $5 UTC $4');
export const pomProperties = (time) => bytes(`#Generated by Maven\n#${javaDate(time)}\nversion=1.0\n`);

/** Ruby quotes a string that starts like an octal number and is none. */
const asYaml = (text) => (/^0[0-7]*[89]/.test(text) ? `'${text}'` : text);

/** `edit` changes the list of checksums. `more` are further members, and `names` picks and orders them. */
export function gem(files, time, { edit = (list) => list, more, names } = {}) {
  const parts = {
    'metadata.gz': rawGzip(
      `--- !ruby/object:Gem::Specification\ndate: ${day(time)} 00:00:00.000000000 Z\n`,
      time,
    ),
    'data.tar.gz': rawGzip(tarOf(files, time), time),
  };
  const lines = (algorithm) =>
    Object.entries(parts).map(([name, part]) => `  ${name}: ${asYaml(hex(algorithm, part))}\n`);
  const list = [
    '---\n',
    ...['SHA256', 'SHA512'].flatMap((algorithm) => [`${algorithm}:\n`, ...lines(algorithm)]),
  ];
  const members = { ...parts, 'checksums.yaml.gz': rawGzip(edit(list.join('')), time), ...more };
  return tarOf(names ? Object.fromEntries(names.map((name) => [name, members[name]])) : members, time);
}

export function deb(files, time, { control = { './control': 'Package: a\n' }, more } = {}) {
  const tars = {
    'control.tar.gz': rawGzip(tarOf(control, time), time),
    'data.tar.xz': packed('xz', tarOf(files, time)),
  };
  return ar({ 'debian-binary': '2.0\n', ...tars, ...more }, time);
}

const unixTimes = (now) =>
  bytes(
    extraField(0x5455, '\x03', numbers(4, now(), now())),
    extraField(0x5855, numbers(4, now(), now()), 'ownr'),
  );
const windowsTimes = (now) =>
  extraField(0x000a, numbers(4, 0), numbers(2, 1, 24), numbers(8, now(), now(), now()));
const paxTimes = (now) => ({ mtime: `${now()}.${now() % 1000}`, atime: now(), comment: 'kept' });
const gnuTimes = (now) => ({
  345: now().toString(8).padStart(11, '0'),
  357: now().toString(8).padStart(11, '0'),
});
const smallTar = (now) => rawTar(file('b', 'two', { mtime: now() }), file('a', 'one', { mtime: now() }));

/** One file for each rule, by its path. Each call of `now` gives the time for one field, from 1980 to 2038. */
export const SAMPLES = {
  'app/__pycache__/m.cpython-311.pyc': (now) => pyc('code', now()),
  'app/old.pyc': (now) => bytes('\x03\xf3\r\n', numbers(4, now()), 'code of Python 2.7'),
  'doc/two-members.gz': (now) =>
    bytes(rawGzip('one', now(), { flags: 2 | 8 | 16, fields: 'name\0note\0' }), rawGzip('two', now()), 'end'),
  'app/plain.zip': (now) =>
    rawZip(
      [
        { name: 'b', content: 'two', time: now(), extra: bytes(unixTimes(now), extraField(0xcafe, 'x')) },
        {
          name: 'a',
          content: 'one',
          time: now(),
          extra: windowsTimes(now),
          comment: 'note',
          descriptor: true,
        },
      ],
      0,
      { prefix: '#!/bin/sh\n', comment: 'comment', trailer: 'end' },
    ),
  'app/gaps.zip': (now) =>
    rawZip(
      [
        { name: 'b', content: 'two', gap: 'gap' },
        { name: 'a', gap: 'gap' },
      ],
      now(),
    ),
  'app/wide.zip': (now) =>
    rawZip([{ name: 'b.pyc', content: pyc('code', now()), descriptor: true }, { name: 'a' }], now(), {
      zip64: true,
    }),
  'app/fat.jar': (now) => {
    const pom = { name: 'META-INF/maven/g/a/pom.properties', content: pomProperties(now()), deflate: true };
    const inner = rawZip([{ ...pom, descriptor: true }], now());
    return rawZip(
      [
        { name: 'META-INF/MANIFEST.MF', content: 'M' },
        { name: 'BOOT-INF/lib/a.jar', content: inner },
      ],
      now(),
    );
  },
  'app/a-1-py3-none-any.whl': (now) =>
    rawZip([{ name: 'a.py', content: 'pass' }, { name: 'a-1.dist-info/RECORD' }], now()),
  'app/dialects.tar': (now) =>
    rawTar(
      file('pax', 'one', { mtime: now(), pax: paxTimes(now) }),
      file('gnu', 'two', { mtime: now(), dialect: 'gnu', raw: gnuTimes(now) }),
    ),
  'app/a.tar.gz': (now) => rawGzip(tarOf({ 'm.pyc': pyc('code', now()) }, now()), now()),
  'app/a.tar.xz': (now) => packed('xz', smallTar(now)),
  'app/a.tar.zst': (now) => packed('zstd', smallTar(now)),
  'app/a.tar.bz2': (now) => packed('bzip2', smallTar(now)),
  'usr/lib/liba.a': (now) => ar({ 'b.o': 'two', 'a.o': 'four' }, now()),
  'app/a.deb': (now) => deb({ './a.gz': rawGzip('one', now()) }, now()),
  'app/a.gem': (now) => gem({ 'lib/a.rb': 'A = 1' }, now()),
  'etc/shadow': (now) =>
    bytes(`root:*:${Math.floor(now() / 86400)}:0:99999:7:::\napp:!:${Math.floor(now() / 86400)}::::::\n`),
  'app/node_modules/.modules.yaml': (now) =>
    bytes(`layoutVersion: 5\nprunedAt: ${date(now()).toUTCString()}\nskipped: []\n`),
  'json/node_modules/.modules.yaml': (now) =>
    bytes(`${JSON.stringify({ prunedAt: date(now()).toUTCString(), a: 1 }, null, 2)}\n`),
  'app/node_modules/.pnpm-workspace-state-v1.json': (now) =>
    bytes(
      `${JSON.stringify({ lastValidatedTimestamp: now() * 1000 + (now() % 1000), projects: {} }, null, 2)}\n`,
    ),
  'src/target/maven-archiver/pom.properties': (now) => pomProperties(now()),
  'repo/g/a/1/_remote.repositories': (now) =>
    bytes(`#NOTE: internal\n#${javaDate(now())}\na-1.jar>central=\n`),
  'repo/g/a/maven-metadata-local.xml': (now) =>
    bytes(
      `<version>1</version>\n<lastUpdated>${(day(now()) + clock(now())).replace(/\D/g, '')}</lastUpdated>\n`,
    ),
  'gems/specifications/a-1.gemspec': (now) =>
    bytes(`# -*- encoding: utf-8 -*-\n# stub: a 1 ruby lib\n\n  s.date = "${day(now())}"\n  s.name = "a"\n`),
  'opt/conda/conda-meta/history': (now) => bytes(`==> ${day(now())} ${clock(now())} <==\n+defaults::a-1\n`),
  'lib/a-1.dist-info/uv_cache.json': (now) =>
    bytes(`{"timestamp":{"secs_since_epoch":${now()},"nanos_since_epoch":${now() % 1e9}},"commit":null}`),
  'lib/a-1.dist-info/RECORD': (now) =>
    bytes(
      `a.py,sha256=abc,4\na-1.dist-info/uv_cache.json,sha256=${hex('sha256', String(now())).slice(0, 43)},${now() % 200}\n`,
    ),
};

/** The sample with one time in all its fields. */
export const sampleAt = (path, time) => SAMPLES[path](() => time);
