// Which certificates to trust, and which to show: what docker and podman on this machine would use.
import { X509Certificate } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import tls, { createSecureContext, rootCertificates, type SecureContext } from 'node:tls';
import { DscError, messageOf, readError } from '../../../base/errors.js';
import { decodeText } from '../../../base/text-file.js';
import { configHome, dockerHome } from './credentials.js';

const SYSTEM_BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/ssl/cert.pem',
];
const CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]*-----END CERTIFICATE-----/g;

function read(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw readError(path, error);
  }
}

const pemBlocks = (bytes: Buffer): string[] => decodeText(bytes).match(CERTIFICATE) ?? [];

/** For files that nobody named: one that cannot be read adds no trust, and is no error. */
function orNothing(look: () => string[]): string[] {
  try {
    return look();
  } catch {
    return [];
  }
}

/** The certificates of `--ca-file`: PEM, or one in DER as Windows exports it. */
export function readAuthorities(path: string): string[] {
  const bytes = read(path);
  const blocks = pemBlocks(bytes).map((block) => block.replace(/^[ \t]+/gm, ''));
  try {
    return (blocks.length > 0 ? blocks : [bytes]).map((block) => new X509Certificate(block).toString());
  } catch {
    throw new DscError(
      'usage',
      `${path} contains no valid certificate`,
      "Name the CA's certificate, in PEM or DER.",
    );
  }
}

/** The authorities in the macOS keychain or the Windows store. Node can read them from version 22.15. */
function storedAuthorities(): string[] {
  if (process.env.SSL_CERT_FILE || !['darwin', 'win32'].includes(process.platform)) return [];
  const { getCACertificates } = tls as { getCACertificates?: (type: 'system') => string[] };
  return orNothing(() => getCACertificates?.('system') ?? []);
}

function filesFor(host: string): string[] {
  const homes = [join(configHome(), 'containers'), dockerHome(), '/etc/containers', '/etc/docker'];
  return homes
    .map((home) => join(home, 'certs.d', host))
    .flatMap((folder) => orNothing(() => readdirSync(folder).sort()).map((name) => join(folder, name)));
}

/** `authorities` are trusted for every host, and those in `certs.d/HOST` for this one. */
export function secureContextFor(host: string, authorities: string[]): SecureContext {
  const { SSL_CERT_FILE, NODE_EXTRA_CA_CERTS } = process.env;
  const files = filesFor(host);
  const bundles = [
    SSL_CERT_FILE || SYSTEM_BUNDLES.find(existsSync),
    NODE_EXTRA_CA_CERTS,
    ...files.filter((file) => file.endsWith('.crt')),
  ];
  const found = bundles.flatMap((file) => (file ? orNothing(() => pemBlocks(read(file))) : []));
  const ca = [...authorities, ...found, ...storedAuthorities(), ...rootCertificates];
  const own = files.find((file) => file.endsWith('.cert'));
  if (!own) return createSecureContext({ ca });
  const pair = { cert: read(own), key: read(own.replace(/cert$/, 'key')) };
  try {
    return createSecureContext({ ca, ...pair });
  } catch (error) {
    const message = `${own} and its key are not usable: ${messageOf(error)}`;
    throw new DscError('unauthorized', message, 'Fix or remove the certificate and its key.');
  }
}
