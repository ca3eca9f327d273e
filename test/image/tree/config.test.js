import t from 'tap';
import { strictestMatch } from '../../../dist/lib/image/tree/digests.js';
import { readLayers } from '../../support/read.js';

/** `members` is JSON text, so that it can hold what JavaScript's values cannot. */
const withConfig = (t, members) =>
  readLayers(t, [], { editConfig: ({ rootfs }) => `{"rootfs":${JSON.stringify(rootfs)},${members}}` });
const runtime = (members, os = 'linux') => `"os":"${os}","config":{${members}}`;

const SAME = [
  [
    runtime('"Cmd":null,"Env":[],"User":"","Volumes":{},"WorkingDir":"/","Healthcheck":{"Retries":0}'),
    '"os":"linux"',
  ],
  [runtime('"entrypoint":["a"],"U\u017fer":"b"'), runtime('"Entrypoint":["a"],"User":"b"')],
  [runtime('"Hostname":"a","Image":"b","Tty":true,"ArgsEscaped":true'), runtime('')],
  [runtime('"Labels":{"io.buildah.version":"1","org.opencontainers.image.created":"now"}'), runtime('')],
  [
    '"Created":"now","history":[{}],"container_config":{"Cmd":["x"]},"moby.buildkit.cache.v0":"x","os":"linux"',
    '"os":"linux"',
  ],
];

const DIFFERENT = [
  [runtime('"Cmd":[""]'), runtime('')],
  [runtime('"Cmd":""'), runtime('')],
  [runtime('"Labels":{"a":""}'), runtime('')],
  [runtime('"Labels":{"a":"1"}'), runtime('"Labels":{"A":"1"}')],
  [runtime('"Labels":{"__proto__":"1"}'), runtime('"Labels":{"__proto__":"2"}')],
  [runtime('"Volumes":{"/v":{}}'), runtime('')],
  [runtime('"Unknown":null'), runtime('')],
  [runtime('"ArgsEscaped":true', 'windows'), runtime('', 'windows')],
  [
    runtime('"Healthcheck":{"Interval":9007199254740993}'),
    runtime('"Healthcheck":{"Interval":9007199254740992}'),
  ],
  [
    runtime('"Healthcheck":{"Interval":9007199254740993}'),
    runtime('"Healthcheck":{"Interval":"9007199254740993"}'),
  ],
  ['"os":"linux","variant":"v7"', '"os":"linux","variant":"v6"'],
  ['"os":"linux","constructor":1', '"os":"linux"'],
];

for (const [pairs, level] of [
  [SAME, 'layers'],
  [DIFFERENT, 'rootfs'],
]) {
  for (const [a, b] of pairs) {
    t.test(`${a} and ${b}`, async (t) =>
      t.equal(strictestMatch((await withConfig(t, a)).digests, (await withConfig(t, b)).digests), level),
    );
  }
}

t.test('keys that repeat are refused', async (t) => {
  for (const members of [
    runtime('"User":"a","User":"a"'),
    runtime('"User":"a","u\u017fer":"b"'),
    '"config":{},"CONFIG":{}',
    runtime('"Healthcheck":{"Test":[],"test":[]}'),
  ]) {
    await t.rejects(withConfig(t, members), { code: 'damaged', message: /repeated|the same field/ });
  }
});
