import t from 'tap';
import { auditText, bothWays, COMMIT, inputFindings, isAboutInput, PINNED } from '../../support/auditing.js';
import { dsc, scratch, writeFiles } from '../../support/dsc.js';
import { fakeRegistry, isolatedEnv } from '../../support/registry.js';

const SUM = `sha256:${'b'.repeat(64)}`;
const placesIn = async (...args) => (await inputFindings(...args)).map(({ rule, line }) => `${line} ${rule}`);

t.test('base images', async (t) => {
  await bothWays(t, 'unpinned-base', {
    flagged: [
      'FROM debian',
      'FROM debian:12.5 AS x',
      'COPY --from=busybox:1.36 /bin/sh /sh',
      'RUN --mount=from=golang,target=/go true',
    ],
    clean: [
      'FROM scratch',
      `FROM --platform=$BUILDPLATFORM ${PINNED} AS Build\nFROM build\nCOPY --from=0 /a /a\nCOPY --from=build /a /a`,
    ],
  });
  const byArgument = 'ARG BASE=debian:12\nFROM $BASE\n';
  t.same(await placesIn(t, byArgument), ['2 unpinned-base']);
  t.same(await placesIn(t, byArgument, { recipe: { buildArgs: { BASE: PINNED } } }), []);
  t.same(
    await placesIn(t, 'FROM debian\n', { recipe: { buildContexts: { debian: `docker-image://${PINNED}` } } }),
    [],
  );
});

t.test('only the stages that the target needs count', async (t) => {
  const text = `FROM debian AS dev\nRUN apt-get install gdb\nFROM ${PINNED}\nONBUILD RUN apt-get install x\n`;
  t.same(await placesIn(t, text), []);
  t.same(await placesIn(t, text, { recipe: { target: 'dev' } }), ['1 unpinned-base', '2 unpinned-apt']);
});

t.test('remote ADD', (t) =>
  bothWays(t, 'unchecked-add', {
    flagged: ['ADD https://example.test/a.tgz /', 'ARG U=http://example.test/a\nADD ["$U", "/a"]'],
    clean: [`ADD --checksum=${SUM} https://example.test/a.tgz /`, ['ADD a.txt /', { 'a.txt': '' }]],
  }),
);

t.test('git', async (t) => {
  const url = 'https://example.test/team/a.git';
  await bothWays(t, 'unpinned-git', {
    flagged: [
      `ADD ${url} /a`,
      `ADD ${url}#main:docs /a`,
      'ADD git@example.test:team/a.git#v1.2.0 /a',
      `RUN git clone --depth 1 -b main ${url}`,
      `RUN git clone ${url} && cd a && git checkout develop`,
      `RUN git clone ${url} a && git clone ${url} b && git -C b checkout ${COMMIT}`,
      `RUN pip install git+${url}@main`,
      'RUN pip install "a @ git+ssh://git@example.test/a.git"',
      'RUN npm install team/tool',
    ],
    clean: [
      `ADD ${url}#${COMMIT} /a`,
      `ADD --checksum=${COMMIT} ${url}#v1.2.0 /a`,
      `RUN git clone ${url} && git -C a reset --hard ${COMMIT.slice(0, 12)}`,
      `RUN git clone ${url}\nWORKDIR a\nRUN git checkout -b work "$COMMIT"`,
      `RUN git clone --revision=${COMMIT} ${url}`,
      `RUN git clone -b v1.2 ${url} && test "$(git -C a rev-parse HEAD)" = ${COMMIT}`,
      'RUN git clone /src /build && git --version',
    ],
  });
  const severities = async (ref) =>
    (await auditText(t, `FROM scratch\nADD ${url}#${ref} /a\n`)).findings.map(({ severity }) => severity);
  t.same([await severities('v1.2.0'), await severities('main')], [['warning'], ['error']]);
});

t.test('downloads that are run', (t) =>
  bothWays(t, 'download-to-shell', {
    counts: ({ rule }) => rule !== 'unchecked-download',
    flagged: [
      'RUN curl -fsSL https://example.test/i.sh | sh',
      'RUN wget -qO- https://example.test/i.sh|sudo -E bash -',
      'RUN curl https://example.test/i.sh | tee /log | env A=1 /bin/sh -s -- -y',
      'RUN curl -sSL https://example.test/i.py | POETRY_HOME=/opt python3 - --version 1.8',
      'RUN curl -sS https://example.test/installer | php -- --install-dir=/bin',
      'RUN sh -c "$(curl -fsSL https://example.test/i.sh)"',
      'RUN bash <(curl https://example.test/i.sh)',
      'RUN bash < <(wget -O- https://example.test/i.sh)',
      'RUN eval "`curl https://example.test/i.sh`"',
      'RUN <<EOF\ncurl https://example.test/i.sh |\n  bash\nEOF',
    ],
    clean: [
      'RUN curl -o i.sh https://example.test/i.sh && echo "abc  i.sh" | sha256sum -c && sh i.sh',
      'RUN curl https://example.test/a | sha256sum',
      'RUN curl https://example.test/a || sh',
      'RUN curl https://example.test/a | python3 -m json.tool',
      'RUN curl https://example.test/a | sh /filter.sh',
      'RUN sh -c "echo $(curl https://example.test/a)"',
      'RUN echo "curl https://example.test/i.sh | sh" | cat; cat /i.sh | sh',
      'HEALTHCHECK CMD curl http://localhost/ | sh',
    ],
  }),
);

t.test('.git', async (t) => {
  const files = { '.git/HEAD': '', '.git/index': '', 'src/a': '' };
  await bothWays(t, 'copy-git', {
    flagged: [
      ['COPY . /app', files],
      ['ADD .git /app/.git', files],
      ['COPY . /app', { 'vendor/a/.git/index': '', '.dockerignore': '.git' }],
      `ADD --keep-git-dir=true https://example.test/a.git#${COMMIT} /a`,
    ],
    clean: [
      ['COPY . /app', { ...files, '.dockerignore': '.git\n' }],
      ['COPY . /app', { ...files, '.dockerignore': '.git\n!.git/HEAD\n' }],
      ['COPY --exclude=.git . /app', files],
      ['COPY src /app', files],
      ['RUN --mount=type=bind,target=/src git describe', files],
      ['COPY . /app', { '.gitignore': '', '.github/a': '' }],
    ],
  });
  const copying = (path) =>
    placesIn(t, `FROM scratch AS build\nCOPY . /app\nFROM scratch\nCOPY --from=build ${path} /\n`, { files });
  t.same([await copying('/app/src'), await copying('/app')], [[], ['2 copy-git']]);
});

t.test('no password or token is repeated', async (t) => {
  const text =
    'FROM scratch\nADD https://me:hunter2@example.test/a?token=hunter2 /\nRUN git clone https://hunter2@example.test/a\nRUN curl https://example.test/?hunter2 | sh\n';
  const { findings } = await auditText(t, text);
  t.equal(findings.filter(isAboutInput).length, 3);
  t.notMatch(JSON.stringify(findings), 'hunter2');
});

t.test('a source that is not there yet is a warning', async (t) => {
  const result = await auditText(t, 'FROM debian\nCOPY dist /app\n');
  t.match(result, { findings: [{ rule: 'unpinned-base' }], warnings: [/Dockerfile:2: dist is not in/] });
});

t.test('rules are turned off by flag and by comment', async (t) => {
  const body = 'RUN apt-get install a && pip install b\nRUN apt-get install c\n';
  const under = (comment) => placesIn(t, `FROM ${PINNED}\n${comment}\n${body}`);
  t.same(await under('# dsc ignore=unpinned-apt'), ['3 unpinned-pip', '4 unpinned-apt']);
  t.same(await under('#dsc ignore=unpinned-apt, unpinned-pip  our mirror is frozen, really'), [
    '4 unpinned-apt',
  ]);
  t.same(await under('# dsc global ignore=unpinned-apt'), ['3 unpinned-pip']);
  t.same(await under('# see dsc ignore=unpinned-apt'), [
    '3 unpinned-apt',
    '3 unpinned-pip',
    '4 unpinned-apt',
  ]);
  t.same(
    await placesIn(t, `FROM ${PINNED}\nRUN true \\\n# dsc ignore=unpinned-apt\n && apt-get install a\n`),
    [],
  );
  t.match(await auditText(t, `FROM ${PINNED}\n${body}`, { ignoreRules: ['unpinned-apt', 'unpinned-pip'] }), {
    holds: true,
    ignored: 3,
  });
  t.match((await auditText(t, '# dsc ignore=unpined\nFROM scratch\n')).warnings, [
    /:1: there is no rule named unpined/,
  ]);
  await t.rejects(auditText(t, 'FROM scratch\n', { ignoreRules: ['unpined'] }), { code: 'usage' });
});

t.test('--resolve-bases prints lines that, once pasted, pass', async (t) => {
  const registry = await fakeRegistry(t);
  const { digest } = await registry.push('team/app:1', { layers: [{ a: 'one' }] });
  const name = `${registry.host}/team/app:1`;
  const Dockerfile = `ARG TAG=1\nFROM --platform=$BUILDPLATFORM ${name.slice(0, -1)}$TAG AS build\nCOPY --link --from=${name} /a /b\n`;
  const options = { cwd: scratch(t, { Dockerfile }), env: isolatedEnv(t) };
  t.match(
    (await dsc(['audit'], options)).stdout,
    `FROM --platform=$BUILDPLATFORM ${name}@sha256:DIGEST AS build`,
  );
  t.same(registry.requests, [], 'nothing is asked without the flag');

  const fixes = (await dsc(['audit', '--resolve-bases', '--json'], options))
    .json()
    .findings.map(({ fix }) => fix);
  t.same(fixes, [
    `FROM --platform=$BUILDPLATFORM ${name}@${digest} AS build`,
    `COPY --link --from=${name}@${digest} /a /b`,
  ]);
  writeFiles(options.cwd, { Dockerfile: fixes.join('\n') });
  t.same((await dsc(['audit', '--json'], options)).json().findings, []);

  writeFiles(options.cwd, { Dockerfile: `FROM ${registry.host}/team/gone\n` });
  t.match(await dsc(['audit', '--resolve-bases'], options), { code: 2, stderr: /Dockerfile:1: / });
  t.equal((await dsc(['audit', '--resolve-bases', '--ignore-rule', 'unpinned-base'], options)).code, 0);
});
