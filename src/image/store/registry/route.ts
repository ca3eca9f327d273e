// The way to a host: direct, or through a proxy.
import { unescape } from 'node:querystring';
import { getProxyForUrl } from 'proxy-from-env';
import { DscError } from '../../../base/errors.js';

export function isLoopback({ hostname }: URL): boolean {
  return /^(localhost|127\.\d+\.\d+\.\d+|\[::1\])$/.test(hostname);
}

/** As in Docker and podman, loopback never goes through a proxy, and a domain in NO_PROXY covers its subdomains. */
export function proxyFor(url: URL): URL | undefined {
  const proxy = isLoopback(url) ? '' : getProxyForUrl(url.href);
  if (!proxy) return undefined;
  const labels = url.host.split('.');
  const domains = /^[\d.]+$/.test(url.hostname) ? [] : labels.map((_, at) => labels.slice(at).join('.'));
  if (domains.some((domain) => !getProxyForUrl(`${url.protocol}//${domain}`))) return undefined;
  const variable = `${url.protocol.slice(0, -1).toUpperCase()}_PROXY`;
  // A proxy without a scheme speaks HTTP, whatever it carries. proxy-from-env gives it the target's scheme.
  const bare = [variable, 'ALL_PROXY']
    .flatMap((name) => [process.env[name.toLowerCase()], process.env[name]])
    .find((value) => proxy === `${url.protocol}//${value}`);
  const text = bare ? `http://${bare}` : proxy;
  if (URL.canParse(text) && /^https?:/i.test(text)) return new URL(text);
  throw new DscError(
    'usage',
    `the proxy that ${variable} or ALL_PROXY names is not an http:// or https:// URL`,
    'Write http://[USER:PASSWORD@]HOST:PORT, or list the registry in NO_PROXY.',
  );
}

/** The header for the login in a proxy's URL, if it has one. */
export function proxyLogin({ username, password }: URL): Record<string, string> {
  const pair = Buffer.from(`${unescape(username)}:${unescape(password)}`).toString('base64');
  return username || password ? { 'proxy-authorization': `Basic ${pair}` } : {};
}
