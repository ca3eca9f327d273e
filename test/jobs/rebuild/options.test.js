import t from 'tap';
import { dsc, scratch } from '../../support/dsc.js';

const COPY = { Dockerfile: 'FROM scratch\nCOPY a /a\n', a: 'one' };

t.test('what can be refused is refused before any build', async (t) => {
  const cwd = scratch(t, { ...COPY, 'full/file': '', 'bad.lock': '{' });
  const cases = [
    [[], /none of docker, podman, buildah is on PATH/],
    [['--builder', 'podman'], /podman is not on PATH/],
    [['--builder', 'kaniko'], /Choices/],
    [['--vary', 'locale'], /Choices/],
    [['missing'], /cannot read missing/],
    [['--against', 'gone.tar'], /cannot read gone\.tar/],
    [['--platform', 'linux/amd64,linux/arm64'], /one platform at a time/],
    [['--no-dockerfile', '--extra-path', 'a'], /needs a Dockerfile/],
    [['--builder', 'docker', '--ignorefile', 'a'], /docker has no --ignorefile/],
    [['--extract', 'full'], /full/],
    [['--update'], /--update has no effect without --record/],
    [['--record', '--lock', 'bad.lock'], /bad\.lock/],
    [['--record', '--', '--build-arg=A=1'], /--build-arg cannot come after --/],
    [['--', '-f', 'other'], /-f cannot come after --/],
    [['--', '--iidfile', 'id'], /--iidfile cannot be passed/],
  ];
  for (const [args, message] of cases) {
    const result = await dsc(['rebuild', ...args], { cwd, env: { PATH: scratch(t) } });
    t.match([result.code, result.stderr], [2, message], args.join(' '));
  }
});
