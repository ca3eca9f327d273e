// Compose and Bake themselves resolve the files, and build the images.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { currentDocker } from '../support/current-docker.js';
import { dsc, must, scratch, writeFiles } from '../support/dsc.js';
import { needs } from '../support/tools.js';

const NAME = `project-test-${process.pid}`;
const FILES = {
  'api/Dockerfile': 'FROM base\nARG TOKEN PRICE\nENV PRICE=$PRICE\nCOPY a /\n',
  'api/a': 'a',
  'shared/s': 's',
  'compose.yaml': `services:
  api:
    image: ${NAME}
    build:
      context: api
      args: [TOKEN, "PRICE=$$5"]
      additional_contexts: { base: ./shared }
      labels: { team: core }
  debug:
    profiles: [debug]
    build: { context: shared, dockerfile_inline: "FROM scratch\\nARG F=s\\nCOPY $$F /\\n" }
  db: { image: postgres }
`,
  'docker-bake.hcl': `variable "PRICE" { default = "5" }
group "default" { targets = ["api"] }
target "base" {
  context           = "shared"
  dockerfile-inline = "FROM scratch\\nCOPY s /\\n"
}
target "api" {
  context  = "api"
  contexts = { base = "target:base" }
  args     = { PRICE = PRICE }
  labels   = { team = "core" }
  output   = ["type=tar,dest=kept.tar"]
}
`,
  'kept.tar': 'an earlier build',
};

async function project(t) {
  const [cwd, env] = [scratch(t, FILES), { ...(await currentDocker('classic')), TOKEN: 'hunter2' }];
  const docker = (...args) => must('docker', args, { cwd, env });
  t.teardown(() => must('docker', ['rmi', '--force', NAME], { env }));
  return { cwd, env, docker, run: (line, more) => dsc(line.split(' '), { cwd, env: { ...env, ...more } }) };
}

t.test('Compose', needs('current-docker'), async (t) => {
  const { cwd, env, docker, run } = await project(t);
  const typed = await run('source api --build-arg TOKEN --build-arg PRICE=$5 --build-context base=shared');
  const piped = await dsc(['source', 'shared', '-f', '-'], {
    cwd,
    env,
    input: 'FROM scratch\nARG F=s\nCOPY $F /\n',
  });
  const lines = `${typed.stdout.trim()}  api\n${piped.stdout.trim()}  debug\n`;
  t.match(await run('source --compose'), { code: 0, stdout: lines });
  const { stdout: json } = await docker('compose', '--profile', '*', 'config', '--format', 'json');
  writeFiles(cwd, { 'saved.json': json });
  t.match(
    await run('source --compose saved.json', { PATH: cwd }),
    { code: 0, stdout: lines },
    'without Docker',
  );

  await docker('compose', 'build', 'api');
  await docker('save', '-o', 'api.tar', NAME);
  t.match(await run('record api.tar --compose'), { code: 0, stdout: /^recorded/ }, "by the image's name");
  t.notMatch(readFileSync(join(cwd, 'dsc.lock'), 'utf8'), /hunter2/);
  t.match(await run('verify api.tar --compose'), { code: 0, stdout: /^reproduced/ });
  t.match((await run('rebuild --compose --json')).json().builds, [
    { name: 'api', result: { holds: true } },
    { name: 'debug', result: { holds: true } },
  ]);
  writeFiles(cwd, { 'compose.yaml': FILES['compose.yaml'].replace('$$5', '$$6') });
  t.match(await run('verify api.tar'), { code: 3, stdout: /PRICE/ });
  writeFiles(cwd, { 'compose.yaml': 'services: [' });
  t.match(await run('source --compose'), { code: 2, stderr: /could not read the project: .*yaml/ });
});

t.test('Bake', needs('current-docker'), async (t) => {
  const { cwd, docker, run } = await project(t);
  const BAKE = '--bake docker-bake.hcl';
  t.match(await run(`source ${BAKE}`), { code: 0, stdout: /^\w{64} {2}api\n\w{64} {2}base\n$/ });
  await docker(
    'buildx',
    'bake',
    '-f',
    'docker-bake.hcl',
    '--set=api.output=type=docker',
    `--set=api.tags=${NAME}`,
  );
  await docker('save', '-o', 'api.tar', NAME);
  for (const builder of ['docker', 'podman']) {
    const against = builder === 'docker' ? '--against api.tar --record' : '';
    const { code, stderr } = await run(`rebuild ${BAKE} --name api --builder ${builder} ${against}`.trim());
    t.equal(code, 0, `${builder} builds the target that it needs first`, { stderr });
  }
  t.match(await run(`fix ${BAKE} --name api`), { code: 0 });
  t.match(await run('verify api.tar'), { code: 0, stdout: /^reproduced/ });
  t.match(await run('verify api.tar', { PRICE: '6' }), { code: 3 });
  writeFiles(cwd, { 'shared/s': 'edited' });
  t.match(await run('verify api.tar'), { code: 3, stdout: /FROM base/ });
  t.equal(readFileSync(join(cwd, 'kept.tar'), 'utf8'), FILES['kept.tar'], 'nothing is lost');
});
