// Servers that are slow, but would answer.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import t from 'tap';
import { BIN, dsc, run, scratch } from '../../../support/dsc.js';
import { fakeRegistry, isolatedEnv } from '../../../support/registry.js';
import { needs } from '../../../support/tools.js';

t.test('a rate limit without Retry-After is waited out', async (t) => {
  const registry = await fakeRegistry(t);
  await registry.push('app:1', { layers: [{ a: '1' }] });
  let liftedAt;
  registry.intercept = (request, response) =>
    Date.now() < (liftedAt ??= Date.now() + 5000) && response.writeHead(429).end();
  t.match(await dsc(['digest', `docker://${registry.host}/app:1`], { env: isolatedEnv(t) }), { code: 0 });
});

const RELAY = `
const server = net.createServer((client) => {
  const upstream = net.connect(process.argv[1], '127.0.0.1').on('error', () => client.destroy());
  client.on('error', () => upstream.destroy()).pipe(upstream).pipe(client);
});
server.listen({ port: 0, host: '127.0.0.1', backlog: 1 }, () => console.log(String(server.address().port)));`;

const isConnectingTo = (port) =>
  readFileSync('/proc/net/tcp', 'utf8').includes(`:${port.toString(16).toUpperCase().padStart(4, '0')} 02 `);

t.test(
  'a host with two addresses, of which the first is slow to connect',
  needs('root', 'unshare'),
  async (t) => {
    const registry = await fakeRegistry(t);
    await registry.push('app:1', { layers: [{ a: '1' }] });
    const relay = spawn(process.execPath, ['-e', RELAY, registry.port]);
    t.teardown(() => relay.kill('SIGKILL'));
    const port = Number(await once(relay.stdout, 'data'));
    // While the relay is stopped and its queue is full, the kernel drops a new connection's first packet.
    relay.kill('SIGSTOP');
    await setTimeout(100);
    const queued = [0, 1].map(() => connect(port, '127.0.0.1').on('error', () => {}));
    t.teardown(() => queued.forEach((socket) => socket.destroy()));
    await Promise.all(queued.map((socket) => once(socket, 'connect')));

    const hosts = join(scratch(t, { hosts: '127.0.0.1 localhost\n127.0.0.2 localhost\n' }), 'hosts');
    const script = 'mount --bind "$1" /etc/hosts && shift && exec "$@"';
    const command = [process.execPath, BIN, 'digest', `docker://localhost:${port}/app:1`];
    let [ended, delayed] = [false, false];
    const result = run('unshare', ['--mount', 'sh', '-c', script, 'sh', hosts, ...command], {
      env: { ...isolatedEnv(t), RESOLV_MULTI: 'on' },
    }).finally(() => (ended = true));
    while (!ended && !(delayed = isConnectingTo(port))) await setTimeout(20);
    relay.kill('SIGCONT');
    t.match({ delayed, ...(await result) }, { delayed: true, code: 0 });
  },
);
