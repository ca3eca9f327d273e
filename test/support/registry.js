// Registries on loopback: a small one whose faults a test can script, and the reference one.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { join } from 'node:path';
import { must, scratch } from './dsc.js';
import { Layout } from './images.js';

/** An environment without this machine's logins, helpers, mirrors, certificates and proxies. `files` go in its HOME. */
export function isolatedEnv(t, files = {}) {
  const HOME = scratch(t, { 'run/.keep': '', '.config/containers/registries.conf': '', ...files });
  const proxies = ['http_proxy', 'https_proxy', 'all_proxy', 'no_proxy'].flatMap((name) => [
    name,
    name.toUpperCase(),
  ]);
  const others = [
    'DOCKER_CONFIG',
    'DOCKER_AUTH_CONFIG',
    'REGISTRY_AUTH_FILE',
    'XDG_CONFIG_HOME',
    'CONTAINERS_REGISTRIES_CONF',
    'SSL_CERT_FILE',
    'NODE_EXTRA_CA_CERTS',
  ];
  return {
    ...Object.fromEntries([...proxies, ...others].map((name) => [name, undefined])),
    HOME,
    XDG_RUNTIME_DIR: join(HOME, 'run'),
    PATH: `${join(HOME, 'bin')}:${process.env.PATH}`,
  };
}

export const base64 = (text) => Buffer.from(text).toString('base64');

/** Starts a server that goes away with the test. `requests` lists what it was asked. */
export async function serve(t, handle, tls) {
  const requests = [];
  const listener = (request, response) => {
    requests.push(request);
    handle(request, response);
  };
  const server = tls ? https.createServer(tls, listener) : http.createServer(listener);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.teardown(() => server.close().closeAllConnections());
  const { port } = server.address();
  return {
    server,
    requests,
    port,
    host: `127.0.0.1:${port}`,
    url: `${tls ? 'https' : 'http'}://127.0.0.1:${port}`,
  };
}

/** Answers with the bytes, or with the range of them that is asked for. */
export function sendBlob(request, response, bytes) {
  const start = Number(/^bytes=(\d+)-$/.exec(request.headers.range)?.[1] ?? 0);
  const range = start > 0 && { 'content-range': `bytes ${start}-${bytes.length - 1}/${bytes.length}` };
  response.writeHead(range ? 206 : 200, { 'content-length': bytes.length - start, ...range });
  response.end(bytes.subarray(start));
}

/**
 * `push('team/app:1', image)` takes what `Layout.image` takes; `tag` names any descriptor of `layout`. Set
 * `intercept(request, response, { kind, bytes })` to answer a request yourself, and return something true if you did.
 */
export async function fakeRegistry(t, { tls, layout = new Layout() } = {}) {
  const tags = new Map();
  const handle = (request, response) => {
    const [, repository, kind, reference] =
      /^\/v2\/(.+)\/(manifests|blobs)\/([^/]+)$/.exec(request.url) ?? [];
    const { digest = reference, mediaType } = tags.get(`${repository}:${reference}`) ?? {};
    const bytes = digest && layout.files[Layout.pathOf({ digest })];
    if (registry.intercept?.(request, response, { kind, bytes })) return;
    if (!bytes) return response.writeHead(404).end('{"errors":[{"code":"UNKNOWN"}]}');
    if (kind === 'manifests') {
      response.setHeader('content-type', mediaType ?? JSON.parse(bytes).mediaType);
      response.setHeader('docker-content-digest', digest);
    }
    sendBlob(request, response, bytes);
  };
  const tag = (name, descriptor) => (tags.set(name, descriptor), descriptor);
  const registry = {
    ...(await serve(t, handle, tls)),
    layout,
    tag,
    push: async (name, image) => tag(name, await layout.image(image)),
  };
  return registry;
}

/** A self-signed certificate, as files and as options for `serve`. Needs openssl. */
export async function certificate(t, names = 'IP:127.0.0.1,DNS:registry.test') {
  const folder = scratch(t);
  const [certFile, keyFile] = [join(folder, 'ca.crt'), join(folder, 'ca.key')];
  const kind = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=dsc-test';
  await must('openssl', [
    ...kind.split(' '),
    '-addext',
    `subjectAltName=${names}`,
    '-keyout',
    keyFile,
    '-out',
    certFile,
  ]);
  return { certFile, keyFile, cert: readFileSync(certFile), key: readFileSync(keyFile) };
}

/** Starts Debian's docker-registry, and returns its host. `login` is `[user, password]`, and needs htpasswd. */
export async function referenceRegistry(t, { tls, login } = {}) {
  const folder = scratch(t);
  const [settings, passwords] = [join(folder, 'config.yml'), join(folder, 'htpasswd')];
  if (login) await must('htpasswd', ['-cbB', passwords, ...login]);
  const config = {
    version: '0.1',
    storage: { filesystem: { rootdirectory: join(folder, 'data') } },
    http: { addr: '127.0.0.1:0', tls: tls && { certificate: tls.certFile, key: tls.keyFile } },
    auth: login && { htpasswd: { realm: 'test', path: passwords } },
  };
  writeFileSync(settings, JSON.stringify(config));
  const child = spawn('docker-registry', ['serve', settings], { stdio: ['ignore', 'ignore', 'pipe'] });
  const exited = once(child, 'exit');
  t.teardown(() => (child.kill(), exited));
  return new Promise((resolve, reject) => {
    let log = '';
    child.stderr.on('data', (text) => {
      const host = /listening on (127\.0\.0\.1:\d+)/.exec((log = log.slice(-2000) + text))?.[1];
      if (host) resolve(host);
    });
    exited.then(() => reject(new Error(`docker-registry ended: ${log}`)), reject);
  });
}
