// What a registry holds is checked like any other input, and a failure on the way is never called damage.
import { randomBytes } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { readImages, readSoundPair } from '../../../../dist/lib/image/read.js';
import { resolveDigest } from '../../../../dist/lib/image/store/registry/index.js';
import { digestOf, imageFile, Layout, MEDIA } from '../../../support/images.js';
import { fakeRegistry, isolatedEnv, sendBlob, serve } from '../../../support/registry.js';

for (const [name, value] of Object.entries(isolatedEnv(t))) process.env[name] = value ?? '';

const IMAGE = { layers: [{ big: randomBytes(300_000) }, { small: 'x' }], compress: gzipSync };

async function read(input, options) {
  const reading = await readImages(input, options);
  await reading.close();
  return reading;
}

const [{ digests: EXPECTED }] = (await read(await imageFile(t, IMAGE))).images;

async function start(t, image = IMAGE) {
  const registry = await fakeRegistry(t);
  const manifest = await registry.push('team/app:1', image);
  const [layer] = registry.layout.lastManifest.layers;
  const name = `${registry.host}/team/app`;
  const isLayer = ({ method, url }) => method === 'GET' && url.endsWith(layer.digest);
  return {
    registry,
    manifest,
    layer,
    name,
    read: (options) => read(`docker://${name}:1`, options),
    downloads: () => registry.requests.filter(isLayer),
    onLayer(handle) {
      registry.intercept = (request, response, { bytes }) =>
        isLayer(request) && (handle(request, response, bytes), true);
    },
  };
}

const assertSound = (t, { images, faults }) =>
  t.same([faults, images.map(({ digests }) => digests)], [[], [EXPECTED]]);

/** Sends the start of an answer and drops the connection. */
function cut(response, status, headers, bytes) {
  response.writeHead(status, headers).write(bytes, () => response.socket.end());
}

t.test('by tag and by digest, with only GET and HEAD, and each layer once', async (t) => {
  const { registry, manifest, name, downloads, read: byTag } = await start(t);
  const reading = await byTag();
  assertSound(t, reading);
  t.match(reading, {
    format: 'registry',
    images: [{ names: [`${name}:1`], manifestDigests: [manifest.digest] }],
  });
  t.equal(downloads().length, 1);
  assertSound(t, await read(`docker://${name}@${manifest.digest}`));
  assertSound(t, await read(`docker://${name}:moved-since@${manifest.digest}`));
  t.same(new Set(registry.requests.map(({ method }) => method)), new Set(['GET', 'HEAD']));
  await t.rejects(read(`docker://${name}:2`), { code: 'not-found', message: /team\/app:2/ });
});

t.test('other platforms are not fetched, and a tag resolves to the index', async (t) => {
  const { registry, manifest, name } = await start(t);
  const arm = await registry.layout.image({ layers: [{ arm: '' }], config: { architecture: 'arm64' } });
  const manifests = Object.entries({ amd64: manifest, arm64: arm }).map(([architecture, one]) => ({
    ...one,
    platform: { os: 'linux', architecture },
  }));
  const index = registry.tag(
    'team/app:all',
    registry.layout.blob(MEDIA.index, { schemaVersion: 2, mediaType: MEDIA.index, manifests }),
  );
  assertSound(t, await read(`docker://${name}:all`, { platform: 'linux/amd64' }));
  t.notOk(registry.requests.some(({ url }) => url.endsWith(arm.digest)));
  t.equal((await read(`docker://${name}:all`)).images.length, 2);

  t.equal(await resolveDigest(`${name}:all`), index.digest);
  t.equal(registry.requests.at(-1).method, 'HEAD');
  await t.rejects(resolveDigest(`${name}:none`), { code: 'not-found' });
  registry.intercept = (request, response, { bytes }) => response.end(bytes);
  t.equal(await resolveDigest(`${name}:all`), index.digest, 'where the registry states no digest');
});

t.test('a registry that lies is caught', async (t) => {
  const { registry, manifest, layer, name, onLayer, read: byTag } = await start(t);
  const other = registry.layout.files[Layout.pathOf(await registry.layout.image({ layers: [{ evil: '' }] }))];
  const answer =
    (digest) =>
    (request, response, { kind }) =>
      kind === 'manifests' && response.writeHead(200, { 'docker-content-digest': digest }).end(other);
  const caught = { images: { length: 0 }, faults: [{ kind: 'digest', expected: manifest.digest }] };
  registry.intercept = answer(digestOf(other));
  t.match(await read(`docker://${name}@${manifest.digest}`), caught);
  registry.intercept = answer(manifest.digest);
  t.match(await byTag(), caught);

  onLayer((request, response, bytes) => response.end(Buffer.from(bytes).fill(0, 5000, 5010)));
  t.match((await byTag()).faults, [{ kind: 'digest', layer: 1 }]);
  onLayer((request, response, bytes) => response.end(bytes.subarray(1)));
  t.match((await byTag()).faults, [{ kind: 'size', actual: String(layer.size - 1) }]);
  onLayer((request, response) => response.write(Buffer.alloc(2 ** 22)));
  t.match((await byTag()).faults, [{ kind: 'size' }], 'an answer without end is not waited for');
  registry.intercept = (request, response) =>
    request.url.endsWith(layer.digest) && response.writeHead(404).end();
  t.match((await byTag()).faults, [{ kind: 'missing', layer: 1 }]);
});

t.test('a proxy cache that answers 404 to HEAD until the blob is fetched', async (t) => {
  const { registry, read } = await start(t);
  registry.intercept = ({ method }, response) => method === 'HEAD' && response.writeHead(404).end();
  assertSound(t, await read());
});

t.test('a cut download resumes', async (t) => {
  const STEP = 40_000;
  const servers = {
    'with ranges'(request, response, bytes) {
      const from = Number(/\d+/.exec(request.headers.range) ?? 0);
      if (bytes.length - from <= STEP) return sendBlob(request, response, bytes);
      const range = `bytes ${from}-${bytes.length - 1}/${bytes.length}`;
      cut(
        response,
        from ? 206 : 200,
        { 'content-length': bytes.length - from, 'content-range': range },
        bytes.subarray(from, from + STEP),
      );
    },
    'where ranges are ignored'(request, response, bytes) {
      if (request.headers.range) response.end(bytes);
      else cut(response, 200, {}, bytes.subarray(0, STEP));
    },
    'where the cut looks like the end'(request, response, bytes) {
      if (request.headers.range) return sendBlob(request, response, bytes);
      request.socket.end(
        Buffer.concat([Buffer.from('HTTP/1.1 200 OK\r\nConnection: close\r\n\r\n'), bytes.subarray(0, STEP)]),
      );
    },
    'where the server falls silent'(request, response, bytes) {
      if (request.headers.range) sendBlob(request, response, bytes);
      else response.write(bytes.subarray(0, STEP));
    },
  };
  for (const [title, handle] of Object.entries(servers)) {
    await t.test(title, async (t) => {
      const { onLayer, read, downloads } = await start(t);
      onLayer(handle);
      assertSound(t, await read({ registry: { timeout: 2 } }));
      t.match(downloads()[1].headers.range, /^bytes=[1-9]\d*-$/);
    });
  }
});

t.test('a large layer resumes on its way to the threads', async (t) => {
  const image = { layers: [{ big: randomBytes(9_000_000) }] };
  const { onLayer, read: byTag, registry } = await start(t, image);
  onLayer((request, response, bytes) =>
    request.headers.range
      ? sendBlob(request, response, bytes)
      : cut(response, 200, {}, bytes.subarray(0, 5_000_000)),
  );
  t.same(
    (await byTag({ jobs: 2 })).images[0].digests,
    (await read(await imageFile(t, image))).images[0].digests,
  );
  onLayer((request, response, bytes) =>
    request.headers.range
      ? response.writeHead(403).end()
      : cut(response, 200, {}, bytes.subarray(0, 5_000_000)),
  );
  await t.rejects(byTag({ jobs: 2 }), { code: 'unauthorized', message: registry.host });
});

t.test('retries are bounded, and end as a network failure', async (t) => {
  const failures = {
    '503 Service Unavailable': (request, response) => response.writeHead(503).end(),
    'it was cut': (request, response, bytes) => cut(response, 200, {}, bytes.subarray(0, 1000)),
    'wrong byte': (request, response, bytes) =>
      response.writeHead(206, { 'content-range': 'bytes 7-8/9' }).end(bytes),
  };
  await Promise.all(
    Object.entries(failures).map(async ([message, handle]) => {
      const { onLayer, read, downloads } = await start(t);
      onLayer(handle);
      await t.rejects(read(), { code: 'network', message: new RegExp(`${message}.*tried 5 times`) });
      t.ok(downloads().length <= 6);
    }),
  );
});

t.test('429 waits as long as Retry-After asks, within reason', async (t) => {
  const { registry, read } = await start(t);
  let due;
  let early = 0;
  registry.intercept = (request, response) => {
    if (due && Date.now() >= due) return false;
    if (due) early++;
    due ??= Date.now() + 950;
    return response.writeHead(429, { 'retry-after': '1' }).end();
  };
  assertSound(t, await read());
  t.equal(early, 0);
  registry.intercept = (request, response) =>
    response.writeHead(429, { 'retry-after': '3600' }).end('{"errors":[{"message":"pull rate limit"}]}');
  await t.rejects(read(), { code: 'network', message: /429.*pull rate limit.*3600 s/ });
});

t.test('silence, a closed port, a login page and a redirect loop', async (t) => {
  const { registry, read: byTag } = await start(t);
  registry.intercept = () => true;
  await t.rejects(byTag({ registry: { timeout: 0.3 } }), {
    code: 'network',
    message: /timed out/,
    hint: /--registry-timeout/,
  });
  registry.intercept = (request, response) => response.end('<html>Please log in</html>');
  await t.rejects(byTag(), { code: 'network', message: /not a manifest/ });
  registry.intercept = (request, response) => response.writeHead(307, { location: request.url }).end();
  await t.rejects(byTag(), { code: 'network', message: /redirects more than/ });
  registry.intercept = (request, response) => response.end(Buffer.alloc(5000, ' '));
  await t.rejects(byTag({ limits: { 'json-size': 4000 } }), { code: 'limit' });

  const { server, host } = await serve(t, () => {});
  server.close();
  await t.rejects(read(`docker://${host}/app`), { code: 'network', message: /connection is refused/ });
});

t.test('an interrupt ends a download and a pause', async (t) => {
  for (const stall of [
    (response) => response.write('x'),
    (response) => response.writeHead(429, { 'retry-after': '59' }).end(),
  ]) {
    const { onLayer, read } = await start(t);
    const controller = new AbortController();
    onLayer((request, response) => (stall(response), setTimeout(() => controller.abort(), 100)));
    await t.rejects(read({ signal: controller.signal }), { code: 'interrupted' });
  }
});

t.test('a blob that both sides of a pair name is downloaded once', async (t) => {
  const [one, two] = [
    await start(t),
    await start(t, { ...IMAGE, layers: IMAGE.layers.with(1, { small: 'y' }) }),
  ];
  t.equal(one.layer.digest, two.layer.digest);
  const readPair = async () => {
    const pair = await readSoundPair(`docker://${one.name}:1`, `docker://${two.name}:1`);
    await Promise.all(pair.map((reading) => reading.close()));
    return pair;
  };
  const [a, b] = await readPair();
  t.equal(one.downloads().length + two.downloads().length, 1);
  assertSound(t, a);
  t.same(b.images[0].digests, (await two.read()).images[0].digests);
  t.not(b.images[0].digests.content, EXPECTED.content);

  const damage = (request, response, bytes) => response.end(Buffer.alloc(bytes.length));
  one.onLayer(damage);
  two.onLayer(damage);
  await t.rejects(readPair(), { code: 'damaged' });

  one.registry.intercept = undefined;
  two.registry.intercept = (request, response) =>
    request.url.endsWith(two.layer.digest) && response.writeHead(404).end();
  await t.rejects(readPair(), { code: 'damaged', message: /is missing/ }, 'each registry must have the blob');
});
