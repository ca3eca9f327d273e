// The benchmark's images, as OCI archives. Each is made when a job first needs it.
import { execFileSync } from 'node:child_process';
import {
  createWriteStream,
  existsSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import tar from 'tar-stream';
import { Layout, MEDIA } from '../test/support/images.js';
import { debianLayers, mixedLayers, repeatedFiles } from './files.js';

const COMPRESSORS = { raw: undefined, gzip: 'pigz', zstd: 'zstd -q -T0' };

const shell = (command, cwd) =>
  execFileSync('sh', ['-c', command], { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });

const digestOfFile = (path) => `sha256:${shell(`openssl dgst -sha256 -r < '${path}'`).slice(0, 64)}`;

export class Images {
  constructor(folder) {
    this.folder = folder;
    mkdirSync(folder, { recursive: true });
  }

  /** `kind` is `mixed` or `Debian`. Another `build` has the same files with other times. */
  system(kind, compression = 'raw', build = 1) {
    return this.#image(`${kind}-${compression}-${build}`, () => this.#systemLayers(kind, build), compression);
  }

  largestLayer() {
    return this.#image('one-layer', async () => (await this.#systemLayers('mixed', 1)).slice(0, 1), 'zstd');
  }

  /** The Debian image with a file missing from every hundred of its last layer. */
  changed() {
    return this.#image('changed', async () => {
      const paths = debianLayers()[3].filter((path, at) => at % 100 > 0 || !path.endsWith('.h'));
      return (await this.#systemLayers('Debian', 1)).with(3, this.#layer('changed', paths));
    });
  }

  jarsAndPyc() {
    return this.#image('jars-and-pyc', () =>
      ['.jar', '.pyc'].map((ending) => {
        const paths = repeatedFiles(ending, ending === '.jar' ? 800e6 : 400e6);
        return this.#layer(ending.slice(1), paths, { from: this.#copiesFor(paths) });
      }),
    );
  }

  /** One jar that stores others, as Spring Boot's does. */
  largeJar() {
    return this.#image('large-jar', () => {
      const paths = repeatedFiles('.jar', 1e9);
      const [list, jar] = ['jars.list', 'app.jar'].map((name) => join(this.folder, name));
      writeFileSync(list, paths.join('\n'));
      rmSync(jar, { force: true });
      shell(`zip -q -0 -@ '${jar}' < '${list}'`, this.#copiesFor(paths));
      const layer = this.#layer('large-jar', ['app.jar'], { from: this.folder });
      rmSync(jar);
      return [layer];
    });
  }

  tinyFiles(count) {
    return this.#image(`entries-${count}`, async () => {
      const path = join(this.folder, `entries-${count}.layer`);
      const pack = tar.pack();
      const written = pipeline(pack, createWriteStream(path));
      for (let at = 0; at < count; at++) {
        const name = `app/node_modules/package-${Math.floor(at / 100)}/lib/module-${at}.js`;
        await new Promise((resolve) => pack.entry({ name }, `export default ${at};`, resolve));
      }
      pack.finalize();
      await written;
      return [{ path, entries: count }];
    });
  }

  /** What `make` gives, or gave in an earlier run. */
  async #kept(name, make) {
    const record = join(this.folder, `${name}.json`);
    if (!existsSync(record)) writeFileSync(record, JSON.stringify(await make()));
    return JSON.parse(readFileSync(record, 'utf8'));
  }

  async #systemLayers(kind, build) {
    const lists = await this.#kept(kind, kind === 'mixed' ? mixedLayers : debianLayers);
    return this.#kept(`${kind}-${build}`, () =>
      lists.map((paths, at) => this.#layer(`${kind}-${build}-${at}`, paths, { time: build })),
    );
  }

  /** A folder in which each `copy-N` of these paths leads to the root. */
  #copiesFor(paths) {
    const folder = join(this.folder, 'copies');
    mkdirSync(folder, { recursive: true });
    for (const name of new Set(paths.map((path) => path.split('/')[0])))
      if (!existsSync(join(folder, name))) symlinkSync('/', join(folder, name));
    return folder;
  }

  #layer(name, paths, { time = 1, from = '/' } = {}) {
    const path = join(this.folder, `${name}.layer`);
    writeFileSync(`${path}.list`, paths.join('\0'));
    shell(
      `tar --null --no-recursion --hard-dereference --mtime=@${time} -T '${path}.list' -cf '${path}'`,
      from,
    );
    return { path, entries: paths.length };
  }

  /** Writes `name`.tar. Its layers stay in `name`/, where the baselines read them. */
  #image(name, makeLayers, compression = 'raw') {
    return this.#kept(name, async () => {
      console.error(`Making ${join(this.folder, name)}.tar`);
      const tars = await makeLayers();
      const layout = new Layout();
      const root = join(this.folder, name);
      rmSync(root, { recursive: true, force: true });
      mkdirSync(join(root, 'blobs/sha256'), { recursive: true });
      const compressor = COMPRESSORS[compression];
      const layers = tars.map(({ path }) => {
        const blob = join(root, 'blob');
        shell(compressor ? `${compressor} < '${path}' > '${blob}'` : `ln '${path}' '${blob}'`);
        const descriptor = { mediaType: MEDIA.layer, digest: digestOfFile(blob), size: statSync(blob).size };
        renameSync(blob, join(root, Layout.pathOf(descriptor)));
        return descriptor;
      });
      const rootfs = { type: 'layers', diff_ids: tars.map(({ path }) => digestOfFile(path)) };
      const config = layout.blob(MEDIA.config, { architecture: 'amd64', os: 'linux', rootfs });
      const files = layout.index(layout.blob(MEDIA.manifest, { schemaVersion: 2, config, layers }));
      for (const [path, bytes] of Object.entries(files)) writeFileSync(join(root, path), bytes);
      shell(`tar --sort=name -cf ../${name}.tar .`, root);
      return {
        archive: `${root}.tar`,
        layers: layers.map((layer) => join(root, Layout.pathOf(layer))),
        entries: tars.reduce((sum, { entries }) => sum + entries, 0),
      };
    });
  }
}
