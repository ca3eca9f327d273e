// Real builders, each with storage of its own that goes away with the test.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { run, scratch } from './dsc.js';
import { findTool } from './tools.js';

/** What buildah and podman need to run a step as root inside a container. */
export const ULIMITS = ['--ulimit', 'nofile=1024:1024', '--ulimit', 'nproc=1024:1024'];

/** The environment in which buildah, podman and skopeo share one empty store. */
export function containersEnv(t) {
  const folder = scratch(t);
  const conf = join(folder, 'storage.conf');
  writeFileSync(conf, `[storage]\ndriver = "vfs"\ngraphroot = "${folder}/root"\nrunroot = "${folder}/run"\n`);
  return { BUILDAH_ISOLATION: 'chroot', STORAGE_DRIVER: 'vfs', CONTAINERS_STORAGE_CONF: conf };
}

/** Starts a Docker daemon without a network, and returns the environment that reaches it. Build with `--network none`. */
export async function startDocker(t) {
  const folder = mkdtempSync(join(tmpdir(), 'dsc-docker-'));
  const host = `unix://${folder}/sock`;
  // Debian's client, which has BuildKit built in, lies beside its containerd.
  const PATH = `${dirname(findTool('containerd'))}:${process.env.PATH}:/usr/sbin`;
  const flags = [
    ...[
      '-H',
      host,
      '--data-root',
      `${folder}/data`,
      '--exec-root',
      `${folder}/exec`,
      '--pidfile',
      `${folder}/pid`,
    ],
    ...['--bridge=none', '--iptables=false', '--ip-forward=false', '--experimental'],
  ];
  const daemon = spawn('unshare', ['-n', '-m', 'dockerd', ...flags], {
    stdio: 'ignore',
    env: { ...process.env, PATH },
  });
  const exited = once(daemon, 'exit');
  t.teardown(async () => {
    daemon.kill();
    await exited;
    rmSync(folder, { recursive: true, force: true });
  });
  const env = { DOCKER_HOST: host, DOCKER_CONFIG: join(folder, 'config'), PATH };
  for (let tries = 0; (await run('docker', ['info'], { env })).code !== 0; tries++) {
    if (tries > 300 || daemon.exitCode !== null) throw new Error('dockerd did not start');
    await setTimeout(200);
  }
  return env;
}
