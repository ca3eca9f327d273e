// Docker 26 or later with buildx and Compose, and a current podman and buildah. The tests do not start these.
// DSC_TEST_DOCKER_CLASSIC and DSC_TEST_DOCKER_CONTAINERD each name a shell file that exports the environment for
// one image store (docs/testing.md). Guard a test with `needs('current-docker')`.
import { must } from './dsc.js';

export const STORES = ['classic', 'containerd'];

/** The environment for one store. Tests share its daemon: use tags of your own, and never prune. */
export async function currentDocker(store) {
  const file = process.env[`DSC_TEST_DOCKER_${store.toUpperCase()}`];
  const { stdout } = await must('bash', ['-c', '. "$1" && env -0', 'bash', file]);
  return Object.fromEntries(stdout.split('\0').flatMap((line) => (line ? [line.split(/=(.*)/s, 2)] : [])));
}
