// Logins, redirects, TLS and proxies, through the command line.
import { X509Certificate } from 'node:crypto';
import { request as send } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import t from 'tap';
import { dsc, scratch } from '../../../support/dsc.js';
import {
  base64,
  certificate,
  fakeRegistry,
  isolatedEnv,
  sendBlob,
  serve,
} from '../../../support/registry.js';
import { needs } from '../../../support/tools.js';

const PASSWORD = 'hunter2:é';
const PAIR = base64(`me:${PASSWORD}`);
const WRONG = base64('me:hunter3');
const SECRETS = new RegExp(['hunter', PAIR, WRONG, 'token-\\d', 'refresh-me', 'Signature'].join('|'));

const authFile = (key, entry = { auth: PAIR }) => JSON.stringify({ auths: { [key]: entry } });
const helper = (script) => ({ content: `#!/bin/sh\n${script}\n`, mode: 0o755 });

async function start(t, options) {
  const registry = await fakeRegistry(t, options);
  await registry.push('team/app:1', { layers: [{ a: '1' }, { b: '2' }, { c: '3' }] });
  /** `outcome` is what the error must say. Without it, the command must succeed. */
  registry.expect = async (
    title,
    { files, env = () => ({}), args = [], host = registry.host, outcome } = {},
  ) => {
    const isolated = isolatedEnv(t, files);
    const options = {
      env: { ...isolated, DSC_DEBUG: '1', DEBUG: '*', ...env(isolated.HOME) },
      cwd: isolated.HOME,
    };
    const { code, stdout, stderr } = await dsc(['digest', `docker://${host}/team/app:1`, ...args], options);
    t.match(
      { code, stdout, stderr },
      outcome ? { code: 2, stderr: outcome } : { code: 0, stdout: /^dsc1-content-/ },
      title,
    );
    t.notMatch(stdout + stderr, SECRETS, 'and shows no secret');
  };
  return registry;
}

/** A careless registry: its refusal repeats what it was sent. */
const demand = (challenge, accepts) => (request, response) =>
  !accepts(request.headers.authorization) &&
  response
    .writeHead(401, { 'www-authenticate': challenge })
    .end(JSON.stringify({ errors: [{ message: `not ${request.headers.authorization}` }] }));

const demandBasic = demand('Basic realm="test"', (header) => header === `Basic ${PAIR}`);

t.test('basic access from every place that keeps a login', async (t) => {
  const registry = await start(t);
  const { host, expect } = registry;
  registry.intercept = demandBasic;
  const [right, wrong] = [authFile(host), authFile(host, { auth: WRONG })];
  const docker = (content) => ({ files: { '.docker/config.json': content } });

  await expect('Docker', docker(right));
  await expect(
    'a URL as key',
    docker(authFile(`https://${host}/v1/`, { username: 'me', password: PASSWORD })),
  );
  await expect('saved by PowerShell', docker(Buffer.from(`\ufeff${right}\r\n`, 'utf16le')));
  await expect('podman before Docker', {
    files: { 'run/containers/auth.json': right, '.docker/config.json': wrong },
  });
  await expect('past a file with other hosts', {
    files: { 'run/containers/auth.json': authFile('other.test'), '.config/containers/auth.json': right },
  });
  await expect('DOCKER_CONFIG', {
    files: { 'd/config.json': right },
    env: (home) => ({ DOCKER_CONFIG: join(home, 'd') }),
  });
  await expect('REGISTRY_AUTH_FILE', { files: { a: right }, env: () => ({ REGISTRY_AUTH_FILE: 'a' }) });
  await expect('DOCKER_AUTH_CONFIG', { env: () => ({ DOCKER_AUTH_CONFIG: right }) });
  await expect('--authfile', {
    files: { a: right, '.docker/config.json': wrong },
    args: ['--authfile', 'a'],
  });
  const auths = {
    [host]: { auth: WRONG },
    [`${host}/team`]: { auth: PAIR },
    [`${host}/team/ap`]: { auth: WRONG },
  };
  await expect('the closest namespace', docker(JSON.stringify({ auths })));

  await expect('no login', { outcome: /denied without credentials.*401[^]*docker login/ });
  await expect('a login for another port', {
    ...docker(authFile('127.0.0.1')),
    outcome: /without credentials/,
  });
  await expect('a wrong login', { ...docker(wrong), outcome: /credentials from .*\.docker\/config\.json/ });
  await expect('a broken file', {
    ...docker(right.slice(0, -3)),
    outcome: /config\.json is not a valid JSON/,
  });
  await expect('a missing --authfile', { args: ['--authfile', 'a'], outcome: /cannot read a: no such file/ });
  await expect('a login in the name', {
    host: `me:hunter2@${host}`,
    outcome: /Do not put credentials in the name/,
  });
});

t.test('credential helpers', async (t) => {
  const registry = await start(t);
  const { host, expect } = registry;
  registry.intercept = demandBasic;
  const answer = JSON.stringify({ Username: 'me', Secret: PASSWORD });
  const having = (config, outcome) => ({
    outcome,
    files: {
      '.docker/config.json': JSON.stringify(config),
      'bin/docker-credential-good': helper(`[ "$1 $(cat)" = 'get ${host}' ] && echo '${answer}'`),
      'bin/docker-credential-empty': helper('echo credentials not found in native keychain; exit 1'),
      'bin/docker-credential-broken': helper(`echo '${answer}'; echo '${answer}' >&2; exit 1`),
    },
  });
  await expect('credsStore', having({ credsStore: 'good', auths: { [host]: {} } }));
  await expect('credHelpers first', having({ credsStore: 'broken', credHelpers: { [host]: 'good' } }));
  await expect('an empty store', having({ credsStore: 'empty' }, /denied without credentials: /));
  await expect('a failing helper', having({ credsStore: 'broken' }, /docker-credential-broken failed/));
  await expect('a missing helper', having({ credsStore: 'of-dsc-tests' }, /of-dsc-tests is not installed/));
});

t.test('bearer tokens', async (t) => {
  const registry = await start(t);
  const { host, expect } = registry;
  let [open, issued, uses, lifetime] = [true, 0, 0, Infinity];
  const tokens = await serve(t, async (request, response) => {
    const wish = new URLSearchParams(
      request.method === 'POST' ? await text(request) : request.url.split('?')[1],
    );
    const proper = wish.get('scope') === 'repository:team/app:pull' && wish.get('service') === 'reg';
    const known =
      request.headers.authorization === `Basic ${PAIR}` || wish.get('refresh_token') === 'refresh-me';
    if (!proper || !(open || known)) return response.writeHead(request.method === 'POST' ? 400 : 401).end();
    uses = 0;
    response.end(
      JSON.stringify({ [request.method === 'POST' ? 'access_token' : 'token']: `token-${++issued}` }),
    );
  });
  const challenge = `Bearer realm="${tokens.url}/token",service="reg",scope="repository:team/app:pull,push"`;
  registry.intercept = demand(
    challenge,
    (header) => header === `Bearer token-${issued}` && uses++ < lifetime,
  );
  const login = (entry) => ({ files: { '.docker/config.json': authFile(host, entry) } });

  await expect('anonymous');
  t.equal(issued, 1, 'one token serves all requests');
  await expect('in spite of a missing helper', {
    files: { '.docker/config.json': '{"credsStore":"of-dsc-tests"}' },
  });
  open = false;
  await expect('refused', { outcome: /denied without credentials/ });
  await expect('a password', login());
  await expect('an identity token', login({ auth: base64('me:'), identitytoken: 'refresh-me' }));
  await expect('a stale identity token', {
    ...login({ identitytoken: 'refresh-me-not' }),
    outcome: /denied with the credentials/,
  });
  await expect('a ready token', login({ registrytoken: `token-${issued}` }));
  [issued, lifetime] = [0, 6];
  await expect('a token that expires while three layers are asked for', login());
  t.equal(issued, 2);
  lifetime = 0;
  await expect('a token that never works', { ...login(), outcome: /denied with the credentials/ });
  t.notOk(registry.requests.some(({ headers }) => headers.authorization?.startsWith('Basic')));
});

t.test('a redirect carries credentials to no other host', async (t) => {
  const registry = await start(t);
  const files = { '.docker/config.json': authFile(registry.host) };
  const blobs = [];
  let answer = (request, response) => sendBlob(request, response, blobs[parseInt(request.url.slice(1))]);
  const storage = await serve(t, (request, response) => answer(request, response));
  registry.intercept = (request, response, { kind, bytes }) => {
    if (demandBasic(request, response)) return true;
    if (kind === 'blobs') return response.writeHead(307, { location: `/hop/${blobs.push(bytes) - 1}` }).end();
    const location = `${storage.url}${request.url.slice('/hop'.length)}?Signature=1`;
    return request.url.startsWith('/hop') && response.writeHead(302, { location }).end();
  };
  await registry.expect('to itself, then to storage', { files });
  t.equal(storage.requests.length, 4);
  answer = (request, response) =>
    response.writeHead(401, { 'www-authenticate': `Bearer realm="${storage.url}/t"` }).end();
  await registry.expect('storage that asks for a login', { files, outcome: /401/ });
  t.notOk(storage.requests.some(({ headers, url }) => headers.authorization || url.startsWith('/t')));
});

t.test('a redirect to another registry gets its own login, or an anonymous token', async (t) => {
  const [front, back] = [await start(t), await start(t)];
  const tokens = await serve(t, (request, response) => response.end('{"token":"token-1"}'));
  front.intercept = (request, response) =>
    demandBasic(request, response) || response.writeHead(307, { location: back.url + request.url }).end();
  const logins = (...hosts) => ({
    '.docker/config.json': JSON.stringify({
      auths: Object.fromEntries(hosts.map((host) => [host, { auth: PAIR }])),
    }),
  });

  back.intercept = demand(`Bearer realm="${tokens.url}/token"`, (header) => header === 'Bearer token-1');
  await front.expect('anonymous', { files: logins(front.host) });
  t.same(
    tokens.requests.map(({ headers }) => headers.authorization),
    [undefined],
  );
  back.intercept = demandBasic;
  await front.expect('no login for it', {
    files: logins(front.host),
    outcome: new RegExp(`without credentials[^]*docker login ${back.host}`),
  });
  t.notOk(back.requests.some(({ headers }) => headers.authorization?.startsWith('Basic')));
  await front.expect('its own login', { files: logins(front.host, back.host) });
});

t.test('a private CA, and client certificates', needs('openssl'), async (t) => {
  const tls = await certificate(t);
  const { host, expect } = await start(t, { tls });
  await expect('untrusted', { outcome: /not trusted[^]*--ca-file/ });
  await expect('--plain-http trusts no more', { args: ['--plain-http'], outcome: /not trusted/ });
  await expect('--ca-file', { args: ['--ca-file', tls.certFile] });
  await expect('in DER', { files: { ca: new X509Certificate(tls.cert).raw }, args: ['--ca-file', 'ca'] });
  await expect('no certificate', { args: ['--ca-file', tls.keyFile], outcome: /no valid certificate/ });
  await expect('SSL_CERT_FILE', { env: () => ({ SSL_CERT_FILE: tls.certFile }) });
  await expect('NODE_EXTRA_CA_CERTS', { env: () => ({ NODE_EXTRA_CA_CERTS: tls.certFile }) });
  await expect('certs.d', { files: { [`.config/containers/certs.d/${host}/ca.crt`]: tls.cert } });

  const foreign = await certificate(t, 'DNS:other.test');
  const misnamed = await start(t, { tls: foreign });
  await misnamed.expect("another host's", { args: ['--ca-file', foreign.certFile], outcome: /not trusted/ });

  const strict = await start(t, { tls: { ...tls, ca: foreign.cert, requestCert: true } });
  const own = `.docker/certs.d/${strict.host}/client`;
  const args = ['--ca-file', tls.certFile];
  await strict.expect('a client certificate', {
    args,
    files: { [`${own}.cert`]: foreign.cert, [`${own}.key`]: foreign.key },
  });
  await strict.expect('the lack of one', { args, outcome: /wants a client certificate/ });
});

/** A proxy that takes every host name for `target`, a server of the test. No name is ever looked up. */
async function proxyTo(t, target) {
  const admitted = ({ headers }) => headers['proxy-authorization'] === `Basic ${PAIR}`;
  const proxy = await serve(t, (request, response) => {
    const { method, headers } = request;
    if (!admitted(request)) return response.writeHead(407).end();
    send(target.url + new URL(request.url).pathname, { method, headers }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    ).end();
  });
  proxy.server.on('connect', (request, client) => {
    client.on('error', () => {});
    if (!admitted(request)) return client.end('HTTP/1.1 407 Login\r\nContent-Length: 0\r\n\r\n');
    const upstream = connect(target.port, '127.0.0.1').on('error', () => client.destroy());
    client.write('HTTP/1.1 200 OK\r\n\r\n');
    client.pipe(upstream).pipe(client);
  });
  return (password = PASSWORD) => {
    const url = `http://me:${encodeURIComponent(password)}@${proxy.host}`;
    return { host: 'registry.test', env: () => ({ HTTPS_PROXY: url, HTTP_PROXY: url }) };
  };
}

t.test('proxies, and plain HTTP beyond loopback', needs('openssl'), async (t) => {
  const tls = await certificate(t);
  const [secure, plain] = [await start(t, { tls }), await start(t)];
  const [toSecure, toPlain] = [await proxyTo(t, secure), await proxyTo(t, plain)];
  const args = ['--ca-file', tls.certFile];
  await secure.expect('a tunnel', { ...toSecure(), args });
  await secure.expect('checks the name', { ...toSecure(), args, host: 'other.test', outcome: /not trusted/ });
  await secure.expect("the proxy's login", { ...toSecure('hunter3'), args, outcome: /proxy.*407/ });

  await plain.expect('HTTP is refused', { ...toPlain(), outcome: /does not speak HTTPS[^]*--plain-http/ });
  t.same(plain.requests, []);
  const files = { '.docker/config.json': authFile('registry.test') };
  secure.intercept = demand(`Bearer realm="${plain.url}/token"`, () => false);
  await secure.expect('and so is a token over HTTP', { ...toSecure(), args, files, outcome: /not HTTPS/ });
  secure.intercept = (request, response) =>
    response.writeHead(307, { location: plain.url + request.url }).end();
  await secure.expect('and a redirect to it', { ...toSecure(), args, outcome: /not HTTPS/ });
  t.same(plain.requests, []);
  await plain.expect('until asked for', { ...toPlain(), args: ['--plain-http'] });
});

t.test('a bare argument touches no network', async (t) => {
  const { host, requests } = await start(t);
  const { code, stderr } = await dsc(['digest', `${host}/team/app:1`], {
    env: isolatedEnv(t),
    cwd: scratch(t),
  });
  t.match({ code, stderr }, { code: 2, stderr: `docker://${host}/team/app:1` });
  t.same(requests, []);
});
