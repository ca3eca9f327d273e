import { chmodSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { Source } from '../../dist/lib/source/source.js';
import { scratch } from '../support/dsc.js';
import { sourceOf } from '../support/source.js';

const DOCKERFILE = `ARG BASE=1
ARG UNUSED=1
FROM scratch AS other
COPY unread /
FROM --platform=$BUILDPLATFORM base:$BASE AS app
ARG MODE=prod
ARG TARGETARCH
COPY --chown=1 --link src /app
RUN echo "a b"
COPY <<END /note
text
END
`;
const FILES = { Dockerfile: DOCKERFILE, 'src/a': 'a', 'src/b': 'b', 'src/link': { link: 'a' }, unread: 'u' };
const edit = (from, to) => ({ Dockerfile: DOCKERFILE.replace(from, to) });

async function checksumWith(t, files = {}, recipe = {}) {
  const all = Object.entries({ ...FILES, ...files }).filter(([, content]) => content !== null);
  return (await sourceOf(t, Object.fromEntries(all), recipe)).checksum;
}

t.test('what does not reach the image leaves it as it is', async (t) => {
  const usual = await checksumWith(t);
  for (const [name, [files, recipe]] of Object.entries({
    'comments and blank lines': [edit('RUN', '\n# note\n\nRUN')],
    'case, spacing, form and the order of flags': [
      edit('COPY --chown=1 --link src /app', ' copy  --link \\\n --chown=1 ["src", "/app"]'),
    ],
    'a byte-order mark and CRLF': [
      { Dockerfile: `\ufeff${DOCKERFILE.replaceAll('\n', '\r\n').replace('text\r', 'text')}` },
    ],
    'a stage that is not needed': [edit('COPY unread /', 'FROM a\nRUN x')],
    'a file that is not read': [{ unread: 'edited', 'src/c.log': 'c', '.dockerignore': '**/*.log' }],
    'other permission bits': [{ 'src/a': { content: 'a', mode: 0o600 } }],
    'a global argument that is not used': [edit('UNUSED=1', 'UNUSED=2')],
    'arguments that reach nothing': [{}, { buildArgs: { UNUSED: '2', HTTP_PROXY: 'x', DSC_NOT_SET: null } }],
    "an argument at its default's value": [
      edit('MODE=prod', 'MODE=dev'),
      { buildArgs: { MODE: 'prod', BASE: '1' } },
    ],
    'naming the last stage': [{}, { target: 'APP' }],
    "the file's name and the builder": [{ Dockerfile: null, Containerfile: DOCKERFILE }],
  })) {
    t.equal(await checksumWith(t, files, recipe), usual, name);
  }
  const context = scratch(t, FILES);
  utimesSync(join(context, 'src/a'), 1, 1);
  chmodSync(join(context, 'src'), 0o700);
  const source = await Source.open({ context });
  t.equal((await source.evaluate('linux/s390x')).checksum, usual, "times, and the machine's platform");
});

t.test('each real change gives a checksum of its own', async (t) => {
  const full = { fullPermissions: true };
  const changes = {
    nothing: [],
    content: [{ 'src/a': 'edited' }],
    'a rename': [{ 'src/b': null, 'src/c': 'b' }],
    'a swap': [{ 'src/a': 'b', 'src/b': 'a' }],
    'a deletion': [{ 'src/b': null }],
    'an empty folder': [{ 'src/d/x': '', '.dockerignore': 'src/d/x' }],
    'the executable bit': [{ 'src/a': { content: 'a', mode: 0o755 } }],
    "a link's target": [{ 'src/link': { link: 'b' } }],
    'a file for a link': [{ 'src/link': 'a' }],
    'space in a command': [edit('a b', 'a  b')],
    'a byte that is not UTF-8': [{ Dockerfile: Buffer.from(DOCKERFILE.replace('a b', '\xe9'), 'latin1') }],
    'another such byte': [{ Dockerfile: Buffer.from(DOCKERFILE.replace('a b', '\xe8'), 'latin1') }],
    'a flag': [edit('chown=1', 'chown=2')],
    'a heredoc': [edit('text', '# text')],
    'the order of steps': [edit(/(COPY --chown.*\n)(RUN.*\n)/, '$2$1')],
    'a global default': [edit('BASE=1', 'BASE=2')],
    'a global argument': [{}, { buildArgs: { BASE: '3' } }],
    'an argument that only RUN sees': [{}, { buildArgs: { MODE: 'dev' } }],
    'an empty argument': [{}, { buildArgs: { MODE: '' } }],
    'an unset argument': [edit('MODE=prod', 'MODE')],
    'a platform argument': [{}, { buildArgs: { BUILDPLATFORM: 'linux/arm' } }],
    SOURCE_DATE_EPOCH: [{}, { buildArgs: { SOURCE_DATE_EPOCH: '1' } }],
    'SOURCE_DATE_EPOCH in the file': [edit('UNUSED=1', 'SOURCE_DATE_EPOCH=2')],
    'the syntax directive': [edit(/^/, '# syntax=docker/dockerfile:1\n')],
    'the escape directive': [edit(/^/, '# escape=`\n')],
    'a target': [{}, { target: 'other' }],
    'a platform': [{}, { platform: 'linux/arm64' }],
    'another platform': [{}, { platform: 'linux/amd64' }],
    'two platforms': [{}, { platform: 'linux/amd64,linux/arm64' }],
    'a replaced base': [{}, { buildContexts: { 'base:1': 'docker-image://a' } }],
    'another replaced base': [{}, { buildContexts: { 'base:1': 'docker-image://b' } }],
    'an extra path': [{}, { extraPaths: ['unread'] }],
    'extra strings': [{}, { extraStrings: ['ab', 'c'] }],
    'where they part': [{}, { extraStrings: ['a', 'bc'] }],
    'their order': [{}, { extraStrings: ['c', 'ab'] }],
    'full permissions': [{}, full],
    'a mode, with full permissions': [{ 'src/a': { content: 'a', mode: 0o400 } }, full],
  };
  const seen = new Map();
  for (const [name, [files, recipe]] of Object.entries(changes)) {
    const checksum = await checksumWith(t, files, recipe);
    t.equal(seen.get(checksum), undefined, name);
    seen.set(checksum, name);
  }
  t.equal(
    seen.get(await checksumWith(t, {}, { platform: 'Linux/aarch64/v8, x86_64' })),
    'two platforms',
    'spelled otherwise',
  );
});

t.test('which stage a step takes from counts', async (t) => {
  const stages =
    'FROM a AS s-amd64\nFROM b AS s-arm64\nFROM s-$TARGETARCH\nCOPY --from=0 / /\nCOPY --from=1 / /\n';
  const source = await Source.open({ context: scratch(t, { Dockerfile: stages }) });
  t.not((await source.evaluate('linux/amd64')).checksum, (await source.evaluate('linux/arm64')).checksum);
});

t.test("an instruction's hash moves only with its own inputs, and its text holds no value", async (t) => {
  const before = await sourceOf(t, FILES);
  const recipe = { buildArgs: { MODE: 'hunter2' }, extraStrings: ['hunter2'] };
  const after = await sourceOf(t, { ...FILES, ...edit(/^/, '\n\n'), 'src/a': 'edited' }, recipe);
  const moved = after.instructions.filter(
    ({ hash }) => !before.instructions.some((old) => old.hash === hash),
  );
  t.same(
    moved.map(({ line, text }) => [line, text]),
    [
      [8, 'ARG MODE=prod'],
      [10, 'COPY --chown=1 --link src /app'],
      [undefined, '--extra-string'],
    ],
  );
  t.notMatch(JSON.stringify(after), /hunter2/);
});
