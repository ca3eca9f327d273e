import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { resolveLimits } from '../../dist/lib/base/limits.js';
import { normalize } from '../../dist/lib/jobs/normalize/index.js';
import { parseTar } from '../../dist/lib/formats/tar/read.js';
import { must, scratch, testdata } from './dsc.js';
import { imageFile, Layout } from './images.js';

const entriesOf = (bytes) => parseTar(bytes, resolveLimits());

/** Normalizes a path, or what `Layout.image` takes, and opens the result and its first image. */
export async function normalized(t, input, options) {
  const output = join(scratch(t), 'out.tar');
  const result = await normalize(typeof input === 'string' ? input : await imageFile(t, input), {
    output,
    ...options,
  });
  const members = new Map(
    entriesOf(readFileSync(output)).map(({ header, content }) => [header.name, content]),
  );
  const json = (name) => JSON.parse(members.get(name.digest ? Layout.pathOf(name) : name));
  const [{ Config, Layers }] = json('manifest.json');
  const blobs = Layers.map((name) => members.get(name));
  const layers = () =>
    blobs.map((bytes) =>
      entriesOf(bytes[0] === 0x1f ? gunzipSync(bytes) : bytes).map(({ header }) => header),
    );
  const listing = () =>
    layers().map((headers) =>
      headers.map(({ name, type, linkTarget }) => (type === 'hardlink' ? `${name} = ${linkTarget}` : name)),
    );
  return { ...result, json, blobs, layers, listing, config: json(Config) };
}

/** What umoci leaves on disk, as GNU tar lists it without times: links, owners, xattrs and content. Needs root. */
export async function unpacked(t, archive) {
  const folder = scratch(t);
  const [layout, root] = [join(folder, 'layout'), join(folder, 'root')];
  await must('skopeo', ['copy', archive, `oci:${layout}:it`]);
  await must('umoci', ['raw', 'unpack', '--image', `${layout}:it`, root]);
  const flags = ['--sort=name', '--numeric-owner', '--xattrs', '--xattrs-include=*'];
  const { bytes } = await must('tar', ['-cf', '-', ...flags, '-C', root, '.']);
  return entriesOf(bytes).map(
    ({ header: { name, type, mode, uid, gid, linkTarget, xattrs, deviceMajor, deviceMinor }, content }) => ({
      name,
      type,
      mode,
      uid,
      gid,
      linkTarget,
      xattrs,
      deviceMajor,
      deviceMinor,
      content: content.toString('base64'),
    }),
  );
}

/** Both builds of each pair in testdata/builds, normalized, by the pair's name. */
export async function normalizedBuilds(t) {
  const builds = readdirSync(testdata('builds')).flatMap((file) => /^(.*)-1\.tar$/.exec(file)?.[1] ?? []);
  const outputs = new Map();
  for (const build of builds) {
    const one = (number) =>
      normalized(t, testdata(`builds/${build}-${number}.tar`), { tag: `localhost/${build}:1` });
    outputs.set(build, [await one(1), await one(2)]);
  }

  return outputs;
}
