// Single HTTP exchanges: connections, redirects and time-outs.
import { setMaxListeners } from 'node:events';
import http, { type Agent, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import https from 'node:https';
import { checkServerIdentity, type ConnectionOptions } from 'node:tls';
import { DscError, throwIfInterrupted } from '../../../base/errors.js';
import { VERSION } from '../../../base/version.js';
import type { Chunks } from '../../../formats/compression/chunks.js';
import { failureOf, silence } from './failure.js';
import type { RemoteOptions } from './options.js';
import { isLoopback, proxyFor, proxyLogin } from './route.js';
import { readAuthorities, secureContextFor } from './trust.js';

export interface Request {
  url: URL;
  method: 'GET' | 'HEAD' | 'POST';
  headers?: Record<string, string>;
  /** These two go to the origin of `url` alone, wherever it redirects. */
  authorization?: string;
  form?: URLSearchParams;
  /** Hand back a redirect to another origin, and do not follow it. */
  stayHome?: boolean;
}

/** Read `body` or call `discard`. */
export interface Reply {
  /** After redirects. Its query may contain a signature, so messages name only its host. */
  url: URL;
  status: number;
  headers: IncomingHttpHeaders;
  body: Chunks;
  discard: () => void;
}

interface Route {
  /** The other end, as messages name it. */
  peer: string;
  /** A proxy that takes plain requests as they are. HTTPS goes through a tunnel instead. */
  relay?: URL;
  settings: { agent: Agent };
}

const REDIRECTS = [301, 302, 303, 307, 308];
const MOST_REDIRECTS = 10;
const DEFAULT_TIMEOUT = 30;
// Node drops the attempt on one address of a host when it tries the next, by default after only 250 ms.
const SHARE_OF_TIMEOUT_PER_ADDRESS = 1 / 6;
const LONGEST_TIMER = 2 ** 31 - 1;

const clientFor = ({ protocol }: URL): typeof http | typeof https => (protocol === 'https:' ? https : http);

export class Transport {
  readonly #closing = new AbortController();
  readonly #routes = new Map<string, Promise<Route>>();
  readonly #authorities: string[];
  readonly #timeout: number;

  /** `home` is the registry. */
  constructor(
    private readonly home: URL,
    private readonly options: RemoteOptions,
  ) {
    const { caFile, timeout = DEFAULT_TIMEOUT } = options.registry ?? {};
    this.#authorities = caFile === undefined ? [] : readAuthorities(caFile);
    this.#timeout = timeout;
    throwIfInterrupted(options.signal);
    setMaxListeners(0, this.signal);
    options.signal?.addEventListener('abort', this.close);
  }

  /** Aborted once the job is interrupted or over. */
  get signal(): AbortSignal {
    return this.#closing.signal;
  }

  get #timeoutMs(): number {
    return Math.min(this.#timeout * 1000, LONGEST_TIMER);
  }

  readonly close = (): void => {
    this.options.signal?.removeEventListener('abort', this.close);
    this.#closing.abort();
    for (const route of this.#routes.values())
      route.then(({ settings }) => settings.agent.destroy()).catch(() => undefined);
  };

  /** A registry elsewhere cannot earn plain HTTP by pointing at this machine. */
  allowsPlainHttp(url: URL): boolean {
    return this.options.registry?.plainHttp === true || (isLoopback(url) && isLoopback(this.home));
  }

  async send(request: Request): Promise<Reply> {
    for (let { url } = request, hops = 0; hops <= MOST_REDIRECTS; hops++) {
      const atHome = url.origin === request.url.origin;
      const reply = await this.#exchange(
        atHome ? { ...request, url } : { ...request, url, authorization: undefined, form: undefined },
      );
      const { location } = reply.headers;
      if (!REDIRECTS.includes(reply.status) || !location || !URL.canParse(location, url.href)) return reply;
      url = new URL(location, url);
      if (request.stayHome && url.origin !== request.url.origin) return reply;
      reply.discard();
    }
    const message = `${request.url.host} redirects more than ${MOST_REDIRECTS} times`;
    throw new DscError('network', message, "Tell the registry's operator.");
  }

  async #route(url: URL): Promise<Route> {
    const secure = url.protocol === 'https:';
    if (!secure && !(url.protocol === 'http:' && this.allowsPlainHttp(url))) {
      throw new DscError(
        'network',
        `${this.home.host} points to ${url.protocol}//${url.host}, which is not HTTPS`,
        'If you trust the network to the registry, allow HTTP with --plain-http.',
      );
    }
    const proxy = proxyFor(url);
    const peer = proxy ? `${url.host} (through the proxy ${proxy.host})` : url.host;
    const perAddressMs = Math.ceil(this.#timeoutMs * SHARE_OF_TIMEOUT_PER_ADDRESS);
    const connecting = { keepAlive: true, autoSelectFamilyAttemptTimeout: perAddressMs };
    if (!proxy || !secure) {
      const next = proxy ?? url;
      const agent = new (clientFor(next).Agent)({ ...connecting, ...this.#tlsFor(next) });
      return { peer, relay: proxy, settings: { agent } };
    }
    const { HttpsProxyAgent } = await import('https-proxy-agent');
    // Without its login, since the package logs the URL when DEBUG is set.
    const agent = new HttpsProxyAgent(proxy.origin, {
      ...connecting,
      signal: this.signal,
      headers: proxyLogin(proxy),
      ...this.#tlsFor(proxy),
    });
    return { peer, settings: { agent, ...this.#tlsFor(url) } };
  }

  #tlsFor({ protocol, host, hostname }: URL): ConnectionOptions {
    if (protocol !== 'https:') return {};
    return {
      secureContext: secureContextFor(host, this.#authorities),
      // Through a tunnel, Node would check the certificate of an IP address against the proxy's name.
      checkServerIdentity: (_, certificate) =>
        checkServerIdentity(hostname.replace(/^\[|\]$/g, ''), certificate),
    };
  }

  async #exchange({ url, method, headers, authorization, form }: Request): Promise<Reply> {
    if (!this.#routes.has(url.origin)) this.#routes.set(url.origin, this.#route(url));
    const { peer, relay, settings } = await this.#routes.get(url.origin)!;
    throwIfInterrupted(this.signal);
    const request = clientFor(relay ?? url).request((relay ?? url).origin, {
      ...settings,
      method,
      path: (relay ? url.origin : '') + url.pathname + url.search,
      headers: {
        host: url.host,
        'user-agent': `dsc/${VERSION}`,
        'accept-encoding': 'identity',
        ...headers,
        ...(relay && proxyLogin(relay)),
        ...(authorization && { authorization }),
        ...(form && { 'content-type': 'application/x-www-form-urlencoded' }),
      },
    });
    const answered = new Promise<IncomingMessage>((resolve, reject) => {
      request.on('response', resolve).on('error', reject).end(form?.toString());
    });
    try {
      const response = await this.#patiently(answered, peer);
      response.on('error', () => undefined);
      return {
        url,
        status: response.statusCode ?? 0,
        headers: response.headers,
        body: this.#body(response, peer),
        // A reply that has fully come leaves its connection to the next request.
        discard: () => void (response.complete ? response.resume() : response.destroy()),
      };
    } catch (error) {
      request.destroy();
      throw error;
    }
  }

  /** The clock runs only while bytes are asked for, so a slow reader is not taken for a silent server. */
  async *#body(response: IncomingMessage, peer: string): Chunks {
    const chunks = response[Symbol.asyncIterator]() as AsyncIterator<Buffer>;
    try {
      for (let next; !(next = await this.#patiently(chunks.next(), peer)).done;) yield next.value;
    } finally {
      response.destroy();
    }
  }

  async #patiently<T>(work: Promise<T>, peer: string): Promise<T> {
    let giveUp = (): void => undefined;
    const outcome = new Promise<T>((resolve, reject) => {
      giveUp = () => reject(silence(peer, this.#timeout));
      work.then(resolve, reject);
    });
    const timer = setTimeout(giveUp, this.#timeoutMs);
    this.signal.addEventListener('abort', giveUp);
    try {
      return await outcome;
    } catch (error) {
      throwIfInterrupted(this.signal);
      throw failureOf(error, peer);
    } finally {
      clearTimeout(timer);
      this.signal.removeEventListener('abort', giveUp);
    }
  }
}
