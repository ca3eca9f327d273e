// Loads an image archive in real runtimes, and lists the files that each shows.
import { rmSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import tar from 'tar-stream';
import { currentDocker } from './current-docker.js';
import { must, run, scratch } from './dsc.js';
import { digestOf } from './images.js';

export const REFUSED = ['the runtime refuses the image'];

/** One line for each file, without times. Which names are hard links is left out, as no level proves it. */
async function listing(archive) {
  const extract = tar.extract();
  extract.end(archive);
  const files = new Map();
  const pathOf = (name) => name.replace(/^\.?\/|\/$/g, '');
  for await (const entry of extract) {
    const { name, type, mode, uid, gid, linkname, devmajor, devminor, pax } = entry.header;
    const content = digestOf(await buffer(entry)).slice(7, 15);
    const xattrs = Object.entries(pax ?? {}).filter(([key]) => key.startsWith('SCHILY.xattr.'));
    // SPEC.md takes a root of mode 0555 for one of mode 0755.
    const rights = pathOf(name) === '' && (mode & 0o7777) === 0o555 ? 0o755 : mode & 0o7777;
    const fields = [
      type,
      rights.toString(8),
      uid,
      gid,
      content,
      linkname,
      devmajor,
      devminor,
      ...xattrs.sort(),
    ];
    files.set(pathOf(name), type === 'link' ? files.get(pathOf(linkname)) : fields.join(' '));
  }
  return [...files].map(([path, fields]) => `/${path} ${fields}`).sort();
}

const listFolder = async (folder) =>
  listing((await must('tar', ['--xattrs', '-C', folder, '-c', '.'])).bytes);

/** Through the daemon's API, which saves starting the client five times for each image. */
async function docker(store) {
  const socketPath = (await currentDocker(store)).DOCKER_HOST.replace('unix://', '');
  const call = (method, path, body, type = 'application/json') =>
    new Promise((resolve, reject) => {
      const options = { socketPath, method, path, headers: { 'Content-Type': type } };
      const answer = (response) =>
        buffer(response).then(
          (bytes) => resolve({ ok: response.statusCode < 300, bytes }),
          () => resolve({ ok: false }),
        );
      request(options, answer).on('error', reject).end(body);
    });
  return async ({ bytes, name }) => {
    await call('POST', '/images/load', bytes, 'application/x-tar');
    const created = await call(
      'POST',
      '/containers/create',
      JSON.stringify({ Image: name, NetworkDisabled: true }),
    );
    const id = created.ok && JSON.parse(created.bytes).Id;
    const exported = id && (await call('GET', `/containers/${id}/export`));
    if (id) await call('DELETE', `/containers/${id}`);
    await call('DELETE', `/images/${name}`);
    return exported?.ok ? listing(exported.bytes) : REFUSED;
  };
}

async function podmanOnOverlay() {
  const env = await currentDocker('classic');
  const podman = (...args) => run('podman', args, { env });
  return async ({ path, name }) => {
    if ((await podman('load', '-q', '-i', path)).code !== 0) return REFUSED;
    const created = await podman('create', '--pull=never', '--network=none', name);
    const exported = created.code === 0 && (await podman('export', created.stdout.trim()));
    await podman('rmi', '--force', name);
    return exported && exported.code === 0 ? listing(exported.bytes) : REFUSED;
  };
}

/** The vfs driver unpacks each layer onto the ones below, as Docker's vfs and containerd's native snapshotter do. */
async function podmanInPlace(t) {
  const env = await currentDocker('classic');
  const folder = join(scratch(t), 'store');
  const store = ['--storage-driver=vfs', `--root=${folder}/root`, `--runroot=${folder}/run`];
  const podman = (...args) => run('podman', [...store, ...args], { env });
  return async ({ path, name }) => {
    const mounted =
      (await podman('load', '-q', '-i', path)).code === 0 && (await podman('image', 'mount', name));
    const files = mounted && mounted.code === 0 ? await listFolder(mounted.stdout.trim()) : REFUSED;
    rmSync(folder, { recursive: true, force: true });
    return files;
  };
}

function umoci(t) {
  return async ({ path }) => {
    const folder = scratch(t);
    await run('tar', ['-C', folder, '-xf', path]);
    const { code } = await run('umoci', ['raw', 'unpack', '--image', `${folder}:1`, `${folder}/rootfs`]);
    return code === 0 ? listFolder(`${folder}/rootfs`) : REFUSED;
  };
}

/** Each takes `{ bytes, path, name }` of an archive whose image has that name, with the tag `1`. */
export const startRuntimes = async (t) => ({
  'Docker on overlay2': await docker('classic'),
  'Docker on containerd': await docker('containerd'),
  'podman on overlay': await podmanOnOverlay(),
  'podman on vfs': await podmanInPlace(t),
  umoci: umoci(t),
});
