// Image names and authentication challenges.
import assert from 'node:assert/strict';
import { parseChallenges } from '../../../dist/lib/image/store/registry/challenge.js';
import { fullName, parseImageName } from '../../../dist/lib/image/store/registry/name.js';

export const words = ['/', ':', '@', '..', '"', '\\', '=', ',', 'docker.io', '[::1]', 'sha256:', '?', '#'];

export const seeds = () =>
  [
    'debian',
    `registry.test:5000/a/b-c:1.2@sha256:${'a'.repeat(64)}`,
    'Bearer realm="https://a.test/t",service=s, Basic',
  ].map((text) => Buffer.from(text));

export function check(bytes) {
  parseChallenges(bytes.toString('latin1'));
  const name = parseImageName(bytes.toString());
  assert.deepEqual(parseImageName(fullName(name)), name);
  const path = `/v2/${name.repository}/manifests/${name.digest ?? name.tag}`;
  assert.equal(new URL(`https://${name.registry}${path}`).pathname, path);
}
