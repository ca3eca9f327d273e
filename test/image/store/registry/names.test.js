import t from 'tap';
import { parseChallenges } from '../../../../dist/lib/image/store/registry/challenge.js';
import { apiHost, fullName, parseImageName } from '../../../../dist/lib/image/store/registry/name.js';
import { retryAfterMs } from '../../../../dist/lib/image/store/registry/retry.js';
import { proxyFor } from '../../../../dist/lib/image/store/registry/route.js';

const DIGEST = `sha256:${'a'.repeat(64)}`;

t.test("Docker's defaults fill in a short name", async (t) => {
  const names = {
    debian: 'docker.io/library/debian:latest',
    'debian:12': 'docker.io/library/debian:12',
    'team/app': 'docker.io/team/app:latest',
    'docker.io/debian': 'docker.io/library/debian:latest',
    'index.docker.io/debian:12': 'docker.io/library/debian:12',
    'registry-1.docker.io/team/app:1': 'docker.io/team/app:1',
    'localhost/app': 'localhost/app:latest',
    'localhost:5000': 'docker.io/library/localhost:5000',
    'Registry.Example:5000/a/b__c/d-e:V1.2_3': 'registry.example:5000/a/b__c/d-e:V1.2_3',
    '[::1]:5000/app': '[::1]:5000/app:latest',
    [`debian@${DIGEST}`]: `docker.io/library/debian@${DIGEST}`,
    [`debian:12@${DIGEST}`]: `docker.io/library/debian:12@${DIGEST}`,
  };
  for (const [short, full] of Object.entries(names)) t.equal(fullName(parseImageName(short)), full);
  t.equal(apiHost('docker.io'), 'registry-1.docker.io');
  t.equal(apiHost('registry.example'), 'registry.example');
});

t.test('a name cannot steer the request', async (t) => {
  const names = [
    '',
    'App',
    'Team/app',
    'a.test/../b',
    'a.test/b?c',
    'a.test//b',
    'a.test/b:',
    'a.test:99999/b',
    'a.test/b:c#d',
    'https://a.test/b',
    'b@sha256:abc',
    'a'.repeat(300),
  ];
  for (const name of names) t.throws(() => parseImageName(name), { code: 'usage' }, name.slice(0, 30));
});

t.test('the error for a name with a password does not repeat it', async (t) => {
  for (const name of ['me:hunter2@a.test/app', 'me:hunter2@host:5000', `me:hunter2@a.test/app@${DIGEST}`])
    t.throws(() => parseImageName(name), { message: /^(?!.*hunter2)/, hint: /login/ });
});

t.test('challenges', async (t) => {
  const parsed = parseChallenges(
    'Basic realm="a, \\"b\\"", BEARER Realm="https://x/t?a=b",service = reg,scope="r:a:pull,push"',
  );
  t.same(
    parsed.map(({ scheme, parameters }) => [scheme, Object.fromEntries(parameters)]),
    [
      ['basic', { realm: 'a, "b"' }],
      ['bearer', { realm: 'https://x/t?a=b', service: 'reg', scope: 'r:a:pull,push' }],
    ],
  );
});

t.test('Retry-After', async (t) => {
  t.equal(retryAfterMs('3'), 3000);
  t.equal(retryAfterMs('Wed, 21 Oct 2015 07:28:05 GMT', 'Wed, 21 Oct 2015 07:28:00 GMT'), 5000);
  t.equal(retryAfterMs('Wed, 21 Oct 2015 07:28:05 GMT'), 0);
  t.equal(retryAfterMs('soon'), undefined);
});

t.test('which hosts go through the proxy', async (t) => {
  for (const name of Object.keys(process.env)) if (/_proxy$/i.test(name)) delete process.env[name];
  Object.assign(process.env, { HTTPS_PROXY: 'proxy.test:3128', NO_PROXY: 'corp.test, one.test:5000' });
  const via = (url) => proxyFor(new URL(url))?.href;
  t.equal(via('https://registry.test'), 'http://proxy.test:3128/');
  t.equal(via('https://notcorp.test'), 'http://proxy.test:3128/');
  t.equal(via('https://one.test'), 'http://proxy.test:3128/');
  for (const host of [
    'corp.test',
    'images.corp.test:5000',
    'one.test:5000',
    'localhost:5000',
    '127.0.0.1',
    '[::1]',
  ])
    t.equal(via(`https://${host}`), undefined, host);
  process.env.HTTPS_PROXY = 'socks5://me:hunter2@proxy.test';
  t.throws(() => via('https://registry.test'), { code: 'usage', message: /^(?!.*hunter2).*HTTPS_PROXY/ });
});
