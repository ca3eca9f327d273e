// The real case: a Debian base from mmdebstrap, built on twice by buildah. The base names this machine's
// package mirror, so it is cached in the temporary folder and never committed.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { ULIMITS, containersEnv } from './builders.js';
import { must, scratch } from './dsc.js';

/** For `needs(...DEBIAN_TOOLS)`. */
export const DEBIAN_TOOLS = ['root', 'mmdebstrap', 'buildah', 'apt-get', 'dpkg-deb'];

const BASE_PACKAGES = 'python3-minimal,zip,unzip';
const BASE_IMAGE = 'localhost/debian-base';

/** Each step does what an everyday Dockerfile does, with no thought of reproducing. */
export const DOCKERFILE = `FROM ${BASE_IMAGE}
COPY greeter.deb /tmp/
RUN apt-get install -y /tmp/greeter.deb
RUN useradd --create-home app
COPY app /opt/app
RUN python3 -m compileall -q /opt/app
RUN cd /opt/app/java && zip -qr /opt/app.jar .
RUN tar -czf /opt/site.tar.gz -C /opt/app site
RUN gzip -k /opt/app/site/index.html
`;

const APP = {
  'app/main.py': 'import greeting\n\nprint(greeting.TEXT)\n',
  'app/greeting.py': "TEXT = 'hello'\n",
  'app/java/META-INF/MANIFEST.MF': 'Manifest-Version: 1.0\r\nMain-Class: Main\r\n\r\n',
  'app/java/messages.properties': 'greeting=hello\n',
  'app/site/index.html': '<h1>hello</h1>\n',
  'app/site/style.css': 'h1 { color: teal }\n',
};

// As library packages do, it runs ldconfig, and as many tools do, it registers an alternative.
const PACKAGE = {
  'DEBIAN/control':
    'Package: greeter\nVersion: 1.0-1\nArchitecture: all\nMaintainer: dsc tests <root@localhost>\nDescription: greets\n',
  'DEBIAN/triggers': 'activate-noawait ldconfig\n',
  'DEBIAN/postinst': {
    content: '#!/bin/sh\nupdate-alternatives --install /usr/bin/greet greet /usr/bin/greeter 10\n',
    mode: 0o755,
  },
  'usr/bin/greeter': { content: '#!/bin/sh\necho hello\n', mode: 0o755 },
};

/** The path of a root file system as a tar, made from this machine's own Debian sources. */
export async function debianBase() {
  const name = createHash('sha256').update(BASE_PACKAGES).digest('hex').slice(0, 8);
  const path = join(tmpdir(), `dsc-debian-base-${name}.tar`);
  if (existsSync(path)) return path;
  const sources = ['/etc/apt/sources.list.d/debian.sources', '/etc/apt/sources.list'].find(existsSync);
  const suite = (await must('sh', ['-c', '. /etc/os-release && printf %s "$VERSION_CODENAME"'])).stdout;
  const partial = `${path}.${process.pid}.tar`;
  const slim = ['doc', 'man', 'locale', 'info'].map(
    (folder) => `--dpkgopt=path-exclude=/usr/share/${folder}/*`,
  );
  try {
    await must('mmdebstrap', [
      '--variant=apt',
      `--include=${BASE_PACKAGES}`,
      ...slim,
      suite,
      partial,
      sources,
    ]);
    renameSync(partial, path);
  } finally {
    rmSync(partial, { force: true });
  }
  return path;
}

/**
 * Imports the base, and returns `build(dockerfile)`. That builds from a fresh checkout, some seconds after the
 * build before it, and returns `{ image, context }`: the paths of an OCI archive and of its build context.
 */
export async function debianBuilder(t) {
  const env = containersEnv(t);
  const buildah = async (...args) => (await must('buildah', args, { env })).stdout.trim();
  const container = await buildah('from', 'scratch');
  await buildah('add', '--quiet', container, await debianBase(), '/');
  await buildah('config', '--cmd', 'bash', '--created-by', 'mmdebstrap', container);
  await buildah('commit', '--quiet', '--rm', container, BASE_IMAGE);
  const deb = join(scratch(t), 'greeter.deb');
  await must('dpkg-deb', ['--root-owner-group', '--build', scratch(t, PACKAGE), deb]);

  return async (dockerfile = DOCKERFILE) => {
    // Zip keeps times to two seconds.
    await setTimeout(2000);
    const context = scratch(t, { ...APP, Dockerfile: dockerfile, 'greeter.deb': readFileSync(deb) });
    const image = join(scratch(t), 'image.tar');
    const flags = ['--layers', '--no-cache', '--pull=never', '--network=host', '--quiet', ...ULIMITS];
    const id = (await buildah('build', ...flags, context)).split('\n').at(-1);
    await buildah('push', '--quiet', '--disable-compression', id, `oci-archive:${image}`);
    await buildah('rmi', id);
    return { image, context };
  };
}

/** Two builds of `DOCKERFILE`: `{ first, second, context }`, and `build` for more. */
export async function debianBuilds(t) {
  const build = await debianBuilder(t);
  const [first, second] = [await build(), await build()];
  return { first: first.image, second: second.image, context: first.context, build };
}
