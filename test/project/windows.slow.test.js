// The checkout on Node for Windows, under Wine.
import { X509Certificate } from 'node:crypto';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { nodeBuild } from '../../scripts/node-builds.js';
import { BIN, dsc, scratch, testdata } from '../support/dsc.js';
import { imageFile } from '../support/images.js';
import { largeLayers } from '../support/large-image.js';
import { base64, certificate, fakeRegistry, isolatedEnv } from '../support/registry.js';
import { needs } from '../support/tools.js';
import { startWine, windowsPath } from '../support/wine.js';

const IMAGE = testdata('builds/docker26-buildkit-1.tar');

/** Runs Node with the other arguments, and with the first argument's content coming through a Windows pipe. */
const PIPE = `const [, file, ...args] = process.argv;
  const options = { input: fs.readFileSync(file), stdio: ['pipe', 'inherit', 'inherit'] };
  process.exitCode = child_process.spawnSync(process.execPath, args, options).status;`;

t.test('Windows', needs('wine', 'wineserver', 'npm', 'openssl'), async (t) => {
  const wine = await startWine(t);
  const [oldest, packaged] = [nodeBuild('win-x64', '20.19.0'), nodeBuild('win-x64')];
  const onWindows = (args, options, node = oldest) => wine(node, [windowsPath(BIN), ...args], options);

  await t.test('reports and written images are those of Linux', async (t) => {
    const cwd = scratch(t);
    cpSync(IMAGE, join(cwd, 'a.tar'));
    cpSync(testdata('changes/file-content.tar'), join(cwd, 'b.tar'));
    cpSync(await imageFile(t, { layers: largeLayers(), compress: gzipSync }), join(cwd, 'large.tar'));
    for (const line of [
      'digest --level all --jobs 2 a.tar large.tar',
      'compare a.tar b.tar',
      'audit a.tar',
    ]) {
      const { code, stdout, stderr } = await dsc(line.split(' '), { cwd });
      t.strictSame(await onWindows(line.split(' '), { cwd }), { code, stdout, stderr }, line);
    }
    await dsc(['normalize', 'a.tar', '-o', 'linux.tar'], { cwd });
    await onWindows(['normalize', 'a.tar', '-o', 'windows.tar'], { cwd });
    t.ok(readFileSync(join(cwd, 'windows.tar')).equals(readFileSync(join(cwd, 'linux.tar'))));
  });

  await t.test('an image comes through a pipe', async (t) => {
    const large = await imageFile(t, { layers: largeLayers() });
    for (const [node, command] of [
      [oldest, ['verify', '-']],
      [packaged, ['verify', '-']],
      [oldest, ['normalize', '-', '-o', 'out.tar']],
    ]) {
      const args = ['-e', PIPE, windowsPath(large), windowsPath(BIN), ...command];
      t.match(await wine(node, args, { cwd: scratch(t) }), { code: 0, stdout: /sha256:/ }, command[0]);
    }
  });

  await t.test('record, then verify', async (t) => {
    const cwd = scratch(t);
    cpSync(testdata('demo'), cwd, { recursive: true, filter: (path) => !path.endsWith('dsc.lock') });
    t.match(await onWindows(['record', windowsPath(IMAGE), '--source', '.'], { cwd }), { code: 0 });
    const rebuilt = windowsPath(testdata('builds/buildah-oci-2.tar'));
    t.match(await onWindows(['verify', rebuilt], { cwd }), { code: 0, stdout: /^reproduced/m });
  });

  await t.test('a credential helper that is a batch file', async (t) => {
    const registry = await fakeRegistry(t);
    await registry.push('app:1', { layers: [{ a: '1' }] });
    registry.intercept = ({ headers }, response) =>
      headers.authorization !== `Basic ${base64('me:secret')}` &&
      response.writeHead(401, { 'www-authenticate': 'Basic' }).end();
    const { HOME, ...env } = isolatedEnv(t, {
      'config.json': '{"credsStore":"cloud"}',
      'Cloud SDK (x86)/docker-credential-cloud.cmd': '@echo off\r\nif %1==get type "%~dp0login.json"\r\n',
      'Cloud SDK (x86)/login.json': '{"Username":"me","Secret":"secret"}',
    });
    const result = await onWindows(['digest', `docker://${registry.host}/app:1`], {
      env: { ...env, DOCKER_CONFIG: windowsPath(HOME), WINEPATH: windowsPath(join(HOME, 'Cloud SDK (x86)')) },
    });
    t.match(result, { code: 0, stdout: /^dsc1-content-/ });
  });

  await t.test('an authority in the certificate store is trusted', async (t) => {
    const tls = await certificate(t);
    const registry = await fakeRegistry(t, { tls });
    await registry.push('app:1', { layers: [{ a: '1' }] });
    const digest = () =>
      onWindows(['digest', `docker://${registry.host}/app:1`], { env: isolatedEnv(t) }, packaged);
    t.match(await digest(), { code: 2, stderr: /not trusted/ });

    // The store's entry is a list of properties: here the SHA-1 (3) and the certificate (32).
    const { raw, fingerprint } = new X509Certificate(tls.cert);
    const property = (id, bytes) =>
      Buffer.concat([Buffer.from(Uint32Array.of(id, 1, bytes.length).buffer), bytes]);
    const sha1 = fingerprint.replaceAll(':', '');
    const blob = Buffer.concat([property(3, Buffer.from(sha1, 'hex')), property(32, raw)]).toString('hex');
    const key = `HKCU\\Software\\Microsoft\\SystemCertificates\\Root\\Certificates\\${sha1}`;
    await wine('reg', ['add', key, '/v', 'Blob', '/t', 'REG_BINARY', '/d', blob]);
    t.match(await digest(), { code: 0, stdout: /^dsc1-content-/ });
  });
});
