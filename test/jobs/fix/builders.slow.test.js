import { join } from 'node:path';
import t from 'tap';
import { containersEnv, ULIMITS } from '../../support/builders.js';
import { currentDocker } from '../../support/current-docker.js';
import { dsc, must } from '../../support/dsc.js';
import { busyboxContext, runFix, stepsOf } from '../../support/fixing.js';
import { misfits } from '../../support/schemas.js';
import { needs } from '../../support/tools.js';

const RANDOM = 'head -c 16 /dev/urandom';
/** As with ldconfig, two builds in a row agree. */
const AUX_CACHE = 'mkdir -p /var/cache/ldconfig && echo inodes > /var/cache/ldconfig/aux-cache';

const BEFORE = `FROM base AS build
RUN echo "built $(date -u +%FT%T)" > /stamp
FROM base
COPY --from=build /stamp /app/
COPY . /src
RUN ${RANDOM} > /var/log/dpkg.log; # as apt does
RUN ${AUX_CACHE}
USER app
RUN ["sh", "-c", "mkdir -p /home/app/.npm/_logs && exec ${RANDOM} > /home/app/.npm/_logs/$(date +%s -r /proc/self).log"]
`;
const AFTER = `FROM base AS build
ARG SOURCE_DATE_EPOCH=315532800
RUN echo "built $(date -d "@$SOURCE_DATE_EPOCH" -u +%FT%T)" > /stamp
FROM base
COPY --from=build /stamp /app/
COPY . /src
RUN ${RANDOM} > /var/log/dpkg.log && rm -rf /var/log/dpkg.log; # as apt does
RUN ${AUX_CACHE} \\
    && rm -rf /var/cache/ldconfig/aux-cache
USER app
RUN ["sh", "-c", "( mkdir -p /home/app/.npm/_logs && exec ${RANDOM} > /home/app/.npm/_logs/$(date +%s -r /proc/self).log ) && rm -rf /home/app/.npm/_logs"]
`;

async function fixesInFourBuilds(t, builder, [before, after] = [BEFORE, AFTER]) {
  const context = busyboxContext(t, before);
  const result = await runFix(context, builder, '--write', '--json');
  t.equal(result.code, 0, result.stderr);
  t.equal(stepsOf(context), after);
  t.match(result.json(), { holds: true, written: true, builder: builder.name, builds: 4 });
  t.same(misfits('fix', result.json()), []);
  t.same(
    result.json().changes.find(({ path }) => path === 'app/stamp'),
    { path: 'app/stamp', change: 'changed' },
  );
}

t.test('podman', needs('root', 'podman', 'busybox'), (t) =>
  fixesInFourBuilds(t, { name: 'podman', env: containersEnv(t), flags: ULIMITS }),
);

t.test('Docker with buildx, and a heredoc', needs('current-docker', 'busybox'), async (t) => {
  const heredoc = (end) => `USER 0\nRUN <<EOF\nset -e\n${RANDOM} > /var/log/apk.log\n${end}EOF\n`;
  const builder = { name: 'docker', env: await currentDocker('containerd'), flags: ['--network', 'none'] };
  await fixesInFourBuilds(t, builder, [BEFORE + heredoc(''), AFTER + heredoc('rm -rf /var/log/apk.log\n')]);
});

t.test('buildah', needs('root', 'buildah', 'busybox', 'git'), async (t) => {
  const builder = { name: 'buildah', env: containersEnv(t), flags: ULIMITS };

  await t.test('the report is a patch, and a second run only records', async (t) => {
    const context = busyboxContext(t, 'RUN date +%F > /day\n');
    const { code, stdout, stderr } = await runFix(context, builder);
    t.equal(code, 0, stderr);
    await must('git', ['apply'], { cwd: context, input: stdout });
    t.match(
      stepsOf(context),
      'RUN date -d "@$SOURCE_DATE_EPOCH" +%F > /day',
      'two builds today agree, but not tomorrow',
    );
    const again = await runFix(context, builder, '--write', '--record', '--json');
    t.has(again.json(), { holds: true, patch: '', written: false, recording: { outcome: 'recorded' } });
  });

  await t.test('edits that do harm or do not help are taken back, and keys stay', async (t) => {
    const steps = [
      `RUN ${RANDOM} > /var/log/dpkg.log`,
      `RUN test -f /var/log/dpkg.log && ${RANDOM} > /var/log/apk.log`,
      `RUN ${RANDOM} > /var/log/yum.log && ln -s /var/log/yum.log /used`,
      `RUN mkdir /etc/ssh && ${RANDOM} > /etc/ssh/ssh_host_rsa_key && $(echo date) > /data`,
      '',
    ].join('\n');
    const context = busyboxContext(t, steps);
    const extract = join(busyboxContext(t, ''), 'out');
    const result = await runFix(context, builder, '--write', '--json', '--extract', extract);
    t.equal(result.code, 1, result.stderr);
    t.equal(stepsOf(context), steps.replace('apk.log', 'apk.log \\\n    && rm -rf /var/log/apk.log'));
    const { reverted, remaining } = result.json();
    t.same(
      reverted.map(({ line, reason }) => [line, reason]),
      [
        [4, 'broke-the-build'],
        [6, 'changed-other-files'],
        [7, 'did-not-help'],
      ],
    );
    t.match(
      remaining.find(({ cause }) => cause === 'ssh-host-keys'),
      { line: 7, decision: /ssh-keygen -A/ },
    );
    t.same(misfits('fix', result.json()), []);
    await must('test', ['-f', join(extract, 'b/data')]);
  });

  await t.test('a Dockerfile that does not build is an error', async (t) => {
    const { env, flags } = builder;
    const result = await dsc(
      ['fix', busyboxContext(t, 'RUN exit 3\n'), '--builder', 'buildah', '--', ...flags],
      { env },
    );
    t.match([result.code, result.stderr], [2, /build 1 failed in buildah/]);
  });
});
