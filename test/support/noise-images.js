// Small images for the tests of --ignore-noise. A layer is `{ path: content }` or a list of tar-stream entries.
import { imageFile } from './images.js';
import { readOne } from './read.js';

export const CACHE = 'root/.npm/_cacache';

/** The directories that every build has, so that only what a test adds can differ. */
export const BASE = ['app/', 'etc/keep', 'root/.npm/', 'var/log/apt/', 'var/lib/apt/lists/', 'home/app/'].map(
  (name) => ({ name }),
);

export const file = (name, content = '', more = {}) => ({ name, content, ...more });
export const folder = (name, more = {}) => ({ name: `${name}/`, ...more });
export const symlink = (name, linkname) => ({ name, type: 'symlink', linkname });
export const hardLink = (name, linkname) => ({ name, type: 'link', linkname });

/** The path of an image with these layers above `BASE`. `settings` is the `config` of its config. */
export const onBase = (t, layers, settings = {}) =>
  imageFile(t, { layers: [BASE, ...layers], config: { config: settings } });

export const readWithoutNoise = async (...image) => readOne(await onBase(...image), { ignoreNoise: true });
