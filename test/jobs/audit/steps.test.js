// What counts of a Dockerfile's steps: stages, branches, scripts, dates, and the files that are left.
import t from 'tap';
import { auditText as renderText } from '../../../dist/lib/report/audit/text.js';
import { textStyle } from '../../../dist/lib/report/style.js';
import { auditText, bothWays, inputFindings, PINNED } from '../../support/auditing.js';

const severitiesOf = async (t, steps, options) =>
  (await inputFindings(t, `FROM ${PINNED} AS build\n${steps}\n`, options))
    .map(({ severity }) => severity)
    .join();

t.test('in a stage that is thrown away, only what is copied out is an error', async (t) => {
  const cases = [
    ['RUN apt-get install unzip', '/out', 'warning'],
    ['RUN apt-get install unzip', '/usr/bin/app', 'warning'],
    ['RUN apt-get install unzip', '/usr/bin/unzip', 'error'],
    ['RUN apt-get install unzip', '/', 'error'],
    ['RUN apk add ca-certificates', '/etc/ssl/certs/', 'error'],
    ['RUN dnf install --installroot=/mnt bash', '/mnt', 'error'],
    ['RUN go install a.test/lint@latest', '/out/app', 'warning'],
    ['RUN go install a.test/lint@latest', '/go/bin/lint', 'error'],
    ['RUN pip install poetry', '/app/dist', 'warning'],
    ['RUN /opt/venv/bin/pip install flask', '/opt/venv', 'error'],
    ['RUN pip wheel -w /wheels flask', '/wheels/*.whl', 'error'],
    ['WORKDIR /app\nRUN npm install', '/app/dist', 'error'],
    ['RUN curl -o /usr/bin/tool https://a.test/latest', '/out', 'warning'],
    ['RUN curl https://a.test/latest | tar -xz -C /out', '/out', 'error'],
    ['RUN git clone https://a.test/b.git /src', '/src/bin', 'error'],
    ['WORKDIR /src\nRUN go build -ldflags "-X a=$(date)" -o /out/app', '/out/app', 'error'],
  ];
  for (const [steps, copied, severity] of cases)
    t.equal(
      await severitiesOf(t, `${steps}\nFROM scratch\nCOPY --from=build ${copied} /`),
      severity,
      `${steps}, ${copied}`,
    );
  t.equal(
    await severitiesOf(t, 'RUN apt-get install unzip\nFROM build'),
    'error',
    'a stage that the image starts from',
  );
});

t.test('a branch that does not run gives nothing, and one that may run gives a warning', async (t) => {
  const optional = 'ARG DEV=false\nRUN if [ "$DEV" = true ]; then apt-get install gdb; fi';
  t.equal(await severitiesOf(t, optional), '');
  t.equal(await severitiesOf(t, optional, { recipe: { buildArgs: { DEV: 'true' } } }), 'error');
  t.equal(await severitiesOf(t, 'ARG EXTRA\nRUN [ -z "$EXTRA" ] || apt-get install gdb'), '');
  t.equal(await severitiesOf(t, 'RUN if [ -n "$FROM_THE_BASE" ]; then apt-get install gdb; fi'), 'warning');

  for (const word of ['$TARGETARCH', '$(uname -m)']) {
    const steps = `ARG TARGETARCH\nRUN case ${word} in arm64|aarch64) apt-get install a ;; esac`;
    const on = (platform) => severitiesOf(t, steps, { recipe: { platform } });
    t.same([await on('linux/amd64'), await on('linux/arm64')], ['', 'error'], word);
  }
  const byLock =
    'COPY . .\nRUN if [ -f yarn.lock ]; then yarn; elif [ -f package-lock.json ]; then npm ci; else npm i; fi';
  t.equal(await severitiesOf(t, byLock, { files: { 'package.json': '', 'yarn.lock': '' } }), '');
  t.equal(await severitiesOf(t, byLock, { files: { 'package.json': '' } }), 'error');
});

t.test('wrappers, functions, loops and copied scripts are followed', (t) =>
  bothWays(t, 'unpinned-apt', {
    flagged: [
      'RUN get() { apt-get install -y "$@"; }; get curl',
      'RUN for name in curl; do retry apt-get install $name; done',
      'RUN list=(curl git); apt-get install "${list[@]}"',
      ['COPY get /usr/local/bin/\nRUN get', { get: '#!/bin/sh\napt-get install curl\n' }],
      'RUN echo curl | xargs apt-get install',
      'RUN su app -c "sudo apt-get install curl"',
      ['COPY p.txt /tmp/\nRUN apt-get install $(cat /tmp/p.txt)', { 'p.txt': 'curl\n' }],
      ['COPY p.txt /tmp/\nRUN xargs apt-get install < /tmp/p.txt', { 'p.txt': 'curl\n' }],
      ['COPY i.sh /\nRUN /i.sh curl', { 'i.sh': '#!/bin/sh\napt-get install "$1"\n' }],
      'COPY <<EOF /i.sh\napt-get install curl\nEOF\nRUN sh /i.sh',
    ],
    clean: [
      ['COPY . /app\nRUN install a b', { 'script/install': '#!/bin/sh\napt-get install curl\n' }],
      'RUN unused() { apt-get install curl; }',
      ['COPY i.sh /\nRUN /i.sh curl=1', { 'i.sh': '#!/bin/sh\napt-get install "$1"\n' }],
      ['COPY i.sh /\nRUN sh i.sh', { 'i.sh': 'sh i.sh; sh i.sh\n' }],
      ['COPY i.py /\nRUN /i.py', { 'i.py': '#!/usr/bin/python3\napt-get install curl\n' }],
    ],
  }),
);

t.test('the date, on its way into a file', (t) =>
  bothWays(t, 'text-dates', {
    flagged: [
      'RUN date > /built',
      'RUN date -u | tee /built',
      'RUN echo "built `date`" >> /etc/motd',
      'RUN now=$(date +%s) && sed -i "s/X/$now/" /a',
      'RUN make VERSION=$(date +%F)',
      'SHELL ["pwsh", "-c"]\nRUN Get-Date | Out-File C:\\built',
    ],
    clean: [
      'RUN date && echo "started $(date)" && date > /dev/stderr',
      'RUN date -u -d "@$SOURCE_DATE_EPOCH" > /built',
      'RUN date > /tmp/start && rm -rf /tmp/*',
      'RUN touch -d "$(date)" /a',
    ],
  }),
);

t.test('random values', (t) =>
  bothWays(t, 'random-value', {
    flagged: [
      'RUN openssl rand -hex 32 > /key',
      'RUN head -c 9 /dev/urandom | base64 > /key',
      'RUN uname -a > /host',
    ],
    clean: ['RUN uname -a && uname -m > /arch'],
  }),
);

t.test('a later USER or ARG does not change what an earlier step leaves', async (t) => {
  const steps = [
    'RUN npm ci && useradd app',
    'ARG SOURCE_DATE_EPOCH=1',
    'USER app',
    'RUN npm ci',
    'USER root',
  ];
  const { findings } = await auditText(t, `FROM ${PINNED}\n${steps.join('\n')}\n`);
  t.strictSame(
    findings.filter(({ paths }) => paths).map(({ line, paths }) => [line, paths[0]]),
    [
      [2, '/root/.npm/_logs'],
      [2, '/etc/shadow'],
      [5, '/home/app/.npm/_logs'],
    ],
  );
});

t.test('leftovers are predicted, unless the same step removes them', async (t) => {
  const leftBy = async (steps, options) =>
    (await auditText(t, `FROM ${PINNED} AS build\n${steps}\n`, options)).findings
      .filter(({ paths }) => paths)
      .map(({ rule }) => rule);
  const apt = 'apt-get install curl=1';
  t.same(await leftBy(`RUN ${apt}`), ['apt-logs', 'ldconfig-cache']);
  t.same(await leftBy(`RUN ${apt} && rm -rf /var/log/* /var/cache/ldconfig`), []);
  t.same(await leftBy(`RUN ${apt} && cd /var && rm -r {log,cache}`), []);
  t.same(await leftBy(`RUN ${apt} && find /var/log -type f -delete`), ['ldconfig-cache']);
  t.same(await leftBy(`RUN rm -rf /var/log /var/cache && ${apt}`), ['apt-logs', 'ldconfig-cache']);
  t.same(await leftBy(`RUN --mount=type=tmpfs,target=/var/log ${apt}`), ['ldconfig-cache']);
  t.same(await leftBy('USER app\nRUN npm ci && rm -rf ~/.npm'), []);
  t.same(await leftBy('USER app\nRUN npm ci && rm -rf /root/.npm'), ['npm-cache']);
  t.same(await leftBy('RUN pip download a==1 && pip cache purge'), []);
  t.same(await leftBy('ARG SOURCE_DATE_EPOCH=1\nRUN useradd a && pip install --no-cache-dir a==1'), []);
  t.same(await leftBy('RUN git clone /a /tmp/b && rm -rf /tmp/b'), []);

  t.same(await leftBy('RUN openssl req -x509 -keyout k.pem && tar czf a.tgz a && jar cf a.jar a'), [
    'private-key',
    'tar-times',
    'zip-times',
  ]);
  t.same(
    await leftBy('RUN tar xzf a.tgz && tar --mtime=@0 -cf a.tar a && jar xf a.jar && ssh-keygen -lf k'),
    [],
  );
  const mixed = `RUN ${apt} && npm ci && useradd a && chpasswd && pip install a==1 && ssh-keygen -A`;
  t.same(await leftBy(mixed, { ignoreNoise: true }), ['password-salt', 'ssh-host-keys']);

  const tooLate = 'RUN npm ci\nRUN rm -rf /root/.npm';
  t.same([await leftBy(tooLate), await leftBy(tooLate, { level: 'rootfs' })], [['npm-cache'], []]);
  const copying = (path) =>
    leftBy(`WORKDIR /app\nRUN pnpm i --frozen-lockfile\nFROM scratch\nCOPY --from=build ${path} /`);
  t.same([await copying('/app/dist'), await copying('/app')], [[], ['pnpm-state']]);
});

t.test('the verdict says how many commands were not understood', async (t) => {
  const result = await auditText(
    t,
    `FROM ${PINNED}\nRUN mkdir a && make\nRUN ./setup && apk add --no-cache a=1\n`,
  );
  t.same(result.commands, {
    total: 4,
    notUnderstood: [
      { line: 2, program: 'make' },
      { line: 3, program: 'setup' },
    ],
  });
  t.match(
    renderText(result, textStyle(false)),
    /^Passed: .* 2 of 4 commands were not understood \(make, setup\)\.$/m,
  );
});
