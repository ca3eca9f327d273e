// One way to build with each real builder, on a small base image that has the traps of a real one.
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { resolveLimits } from '../../dist/lib/base/limits.js';
import { parseTar } from '../../dist/lib/formats/tar/read.js';
import { containersEnv, startDocker, ULIMITS } from './builders.js';
import { currentDocker } from './current-docker.js';
import { must, run, scratch, testdata } from './dsc.js';

/** Each test process has its own, since some share a store. */
export const BASE = `localhost/base-${process.pid}:1`;
export const DOCKER_TOOLS = ['root', 'docker', 'dockerd', 'containerd', 'unshare'];
export const BUILDAH_TOOLS = ['root', 'buildah'];

/** A static program that stands in for a shell: `fsop write PATH TEXT rm PATH ...`. */
export const FSOP = {
  content: parseTar(readFileSync(testdata('source.tar')), resolveLimits()).find(
    ({ header }) => header.name === './fsop',
  ).content,
  mode: 0o755,
};

const BASE_FILES = {
  Dockerfile:
    'FROM scratch\nCOPY root/ /\nENV HOME_DIR=/srv VERSION=base\nWORKDIR /srv\nEXPOSE 9\nCMD ["base"]\n',
  'root/usr/bin/fsop': FSOP,
  'root/bin': { link: 'usr/bin' },
  'root/lib': { link: 'usr/lib' },
  'root/usr/lib/libc': 'libc',
  'root/usr/share/UTC': 'UTC',
  'root/srv/old.txt': 'old',
  'root/etc/localtime': { link: '/usr/share/UTC' },
  'root/etc/passwd': 'root:x:0:0::/root:/bin/sh\napp:x:1234:77::/srv:/bin/sh\n',
  'root/etc/group': 'root:x:0:\nstaff:x:77:\napp:x:88:\n',
};

async function withBase(t, builder) {
  const { error } = await builder(scratch(t, BASE_FILES), ['-t', BASE]);
  if (error) throw new Error(error);
  return builder;
}

/** `build(context, flags)` gives `{ image }`, the path of its archive, or `{ error }`. */
export async function dockerBuilder(t, { buildKit, daemon }) {
  const env = { ...(daemon ?? (await startDocker(t))), DOCKER_BUILDKIT: buildKit ? '1' : '0' };
  const folder = scratch(t);
  let count = 0;
  return withBase(t, async (context, flags = []) => {
    const name = `build${++count}`;
    const built = await run('docker', ['build', '--network', 'none', '-t', name, ...flags, '.'], {
      env,
      cwd: context,
    });
    if (built.code !== 0) return { error: built.stdout + built.stderr };
    const image = join(folder, `${name}.tar`);
    const saved = await run('docker', ['save', '-o', image, name], { env });
    return saved.code === 0 ? { image } : { error: saved.stderr };
  });
}

export async function buildahBuilder(t, always = []) {
  const env = containersEnv(t);
  const folder = scratch(t);
  let count = 0;
  return withBase(t, async (context, flags = []) => {
    const name = `localhost/build${++count}`;
    const built = await run(
      'buildah',
      ['bud', '--pull-never', ...ULIMITS, ...always, '-t', name, ...flags, '.'],
      { env, cwd: context },
    );
    if (built.code !== 0) return { error: built.stdout + built.stderr };
    const image = join(folder, `build${count}.tar`);
    await must('buildah', ['push', '-q', name, `docker-archive:${image}`], { env });
    return { image };
  });
}

/** As the two above, with Docker 26 and buildx, or buildah 1.39. Their stores are shared, so it removes its tags. */
export async function currentBuilder(t, { program, store = 'classic', always = [] }) {
  const env = await currentDocker(store);
  const folder = scratch(t);
  const prefix = `localhost/dsc-test-${randomUUID()}`;
  const names = new Set([BASE]);
  t.teardown(() => run(program, ['rmi', ...[...names].reverse()], { env }));
  const isDocker = program === 'docker';
  const build = async (context, flags = []) => {
    const name = `${prefix}-${names.size}`;
    names.add(name);
    const own = isDocker ? [] : ['--pull-never'];
    const args = ['build', '--network', 'none', ...own, ...always, '-t', name, ...flags, '.'];
    const built = await run(program, args, { env, cwd: context });
    if (built.code !== 0) return { error: built.stdout + built.stderr };
    const image = join(folder, `${names.size}.tar`);
    await must(
      program,
      isDocker ? ['save', '-o', image, name] : ['push', '-q', name, `docker-archive:${image}`],
      { env },
    );
    return { image };
  };
  return withBase(t, build);
}
