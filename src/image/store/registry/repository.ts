// The read-only half of the OCI distribution API, for one repository.
import type { IncomingHttpHeaders } from 'node:http';
import { DscError } from '../../../base/errors.js';
import { limitError, resolveLimits, type Limits } from '../../../base/limits.js';
import { collect, type Chunks } from '../../../formats/compression/chunks.js';
import { Authenticator } from './auth.js';
import { broken, NetworkFailure } from './failure.js';
import { apiHost, DIGEST, usualRegistry, type ImageName } from './name.js';
import type { RemoteOptions } from './options.js';
import { Retries, retrying } from './retry.js';
import { Transport, type Reply, type Request } from './transport.js';

export interface Manifest {
  bytes: Buffer;
  /** As the registry states them. */
  mediaType?: string;
  digest?: string;
}

const MANIFEST_TYPES = [
  'application/vnd.oci.image.index.v1+json',
  'application/vnd.oci.image.manifest.v1+json',
  'application/vnd.docker.distribution.manifest.list.v2+json',
  'application/vnd.docker.distribution.manifest.v2+json',
];
const ACCEPT = { accept: MANIFEST_TYPES.join(', ') };
const API_PATH = /^\/v2\/([a-z0-9._/-]+)\/(?:manifests|blobs)\/[^/]+$/;
const MOST_RESUMES = 1000;
// Enough past the stated size for the size check to tell a small excess exactly.
const OVERRUN = 2 ** 16;

function statedDigest(headers: IncomingHttpHeaders): string | undefined {
  const digest = String(headers['docker-content-digest']);
  return DIGEST.test(digest) ? digest : undefined;
}

/** Without a length or chunks, a cut looks like the end. */
const marksItsEnd = ({ headers }: Reply): boolean =>
  'content-length' in headers || 'transfer-encoding' in headers;

function parsesAsJson(bytes: Buffer): boolean {
  try {
    JSON.parse(bytes.toString());
    return true;
  } catch {
    return false;
  }
}

export class Repository {
  readonly #transport: Transport;
  readonly #auth: Authenticator;
  readonly #others = new Map<string, Authenticator>();
  readonly #authFile: string | undefined;
  readonly #limits: Limits;
  readonly #base: URL;
  #contacted = false;

  constructor(name: ImageName, options: RemoteOptions) {
    this.#base = new URL(`https://${apiHost(name.registry)}/v2/${name.repository}/`);
    this.#transport = new Transport(this.#base, options);
    this.#authFile = options.registry?.authFile;
    this.#auth = new Authenticator(name, this.#transport, this.#authFile);
    this.#limits = resolveLimits(options.limits);
  }

  close(): void {
    this.#transport.close();
  }

  /** By tag or digest. Undefined if there is none. */
  manifest(reference: string): Promise<Manifest | undefined> {
    return retrying(this.#transport.signal, async () => {
      const reply = await this.#ask(`manifests/${reference}`, { method: 'GET', headers: ACCEPT });
      if (reply.status === 404) return void reply.discard();
      if (reply.status !== 200) throw await this.#refusal(reply);
      const bytes = await collect(reply.body, this.#limits['json-size']);
      if (!bytes) throw limitError(this.#limits, 'json-size');
      const mediaType = MANIFEST_TYPES.find((type) => reply.headers['content-type']?.startsWith(type));
      if (!mediaType && !parsesAsJson(bytes)) {
        const hint = 'Check that this is a container registry, and that no login page is in front of it.';
        throw new DscError(
          'network',
          `${reply.url.host} answers with something that is not a manifest`,
          hint,
        );
      }
      if (!marksItsEnd(reply) && !parsesAsJson(bytes)) throw broken(reply.url.host, 'it was cut');
      return { bytes, mediaType, digest: statedDigest(reply.headers) };
    });
  }

  /** What a tag stands for, if the registry tells without sending it. Docker Hub does not count this as a pull. */
  async digestOf(tag: string): Promise<string | undefined> {
    const { status, headers } = await this.#probe(`manifests/${tag}`, { method: 'HEAD', headers: ACCEPT });
    return status === 200 ? statedDigest(headers) : undefined;
  }

  /**
   * Only a GET proves a blob missing: a proxy cache may answer 404 to HEAD for a blob that it has not fetched yet.
   * Any other answer is left to the download, since some storage signs its links for GET alone.
   */
  async mayHold(digest: string): Promise<boolean> {
    const isFound = async (method: Request['method']): Promise<boolean> =>
      (await this.#probe(`blobs/${digest}`, { method, stayHome: true })).status !== 404;
    return (await isFound('HEAD')) || isFound('GET');
  }

  /** A blob's bytes, each once, over as many connections as it takes. They are not checked here. */
  async *download(digest: string, size: number): Chunks {
    let retries = new Retries(this.#transport.signal);
    for (let done = 0, resumes = 0; ;) {
      const before = done;
      try {
        for await (const chunk of this.#from(done, digest, size)) {
          const wanted = chunk.subarray(0, size + OVERRUN - done);
          done += wanted.length;
          yield wanted;
          if (done === size + OVERRUN) break;
        }
        return;
      } catch (error) {
        if (!(error instanceof NetworkFailure)) throw error;
        if (done >= size && done > before) return;
        if (done > before && ++resumes <= MOST_RESUMES) retries = new Retries(this.#transport.signal);
        else await retries.after(error);
      }
    }
  }

  async *#from(start: number, digest: string, size: number): Chunks {
    const headers: Request['headers'] = start > 0 ? { range: `bytes=${start}-` } : {};
    const reply = await this.#ask(`blobs/${digest}`, { method: 'GET', headers });
    const partial = reply.status === 206;
    if (reply.status !== 200 && !partial) throw await this.#refusal(reply);
    // A server may ignore the range, and start again from the first byte.
    let at = partial ? Number(/^bytes (\d+)-/.exec(reply.headers['content-range'] ?? '')?.[1]) : 0;
    if (!(at <= start)) {
      reply.discard();
      throw broken(reply.url.host, 'it resumes at the wrong byte');
    }
    for await (const chunk of reply.body) {
      if (at + chunk.length > start) yield chunk.subarray(Math.max(0, start - at));
      at += chunk.length;
    }
    if (at < size && (start > 0 || partial || !marksItsEnd(reply)))
      throw broken(reply.url.host, 'it was cut');
  }

  /** Asks for a status and headers alone. Any status is an answer, except one that says to try again. */
  #probe(path: string, request: Omit<Request, 'url'>): Promise<Reply> {
    return retrying(this.#transport.signal, async () => {
      const reply = await this.#ask(path, request);
      if (reply.status < 400) return (reply.discard(), reply);
      const refusal = await this.#refusal(reply);
      if (refusal instanceof NetworkFailure) throw refusal;
      return reply;
    });
  }

  /** One request, and a second one after logging in. */
  async #ask(path: string, request: Omit<Request, 'url'>): Promise<Reply> {
    const send = (authorization?: string): Promise<Reply> => this.#send(path, { ...request, authorization });
    const reply = await this.#auth.authorized(send, ({ origin }) => origin === this.#base.origin);
    const other = reply.status === 401 && this.#otherRegistry(reply.url);
    if (!other) return reply;
    reply.discard();
    return other.authorized(
      (authorization) => this.#transport.send({ ...request, url: reply.url, authorization }),
      ({ origin }) => origin === reply.url.origin,
    );
  }

  /** A redirect may lead to another registry. It gets its own login or none, and plain storage never gets one. */
  #otherRegistry({ origin, host, pathname }: URL): Authenticator | undefined {
    const repository = API_PATH.exec(pathname)?.[1];
    if (origin === this.#base.origin || !repository) return undefined;
    const key = `${origin}/${repository}`;
    if (!this.#others.has(key)) {
      const name = { registry: usualRegistry(host), repository };
      this.#others.set(key, new Authenticator(name, this.#transport, this.#authFile));
    }
    return this.#others.get(key);
  }

  #refusal(reply: Reply): Promise<DscError> {
    return (this.#otherRegistry(reply.url) ?? this.#auth).refusal(reply);
  }

  /** HTTPS is always tried first. Only the first contact, which carries no secret, can settle on HTTP. */
  async #send(path: string, request: Omit<Request, 'url'>): Promise<Reply> {
    try {
      const reply = await this.#transport.send({ ...request, url: new URL(path, this.#base) });
      this.#contacted = true;
      return reply;
    } catch (error) {
      if (!(error instanceof NetworkFailure)) throw error;
      const { mishap, message, hint = '' } = error;
      // A registry that has answered before may only be restarting.
      if (this.#contacted)
        throw mishap === 'unreachable' ? new NetworkFailure('broken', message, hint) : error;
      const mayBePlain = mishap === 'not-tls' || (mishap === 'unreachable' && this.#base.port === '');
      if (!mayBePlain || this.#base.protocol === 'http:' || !this.#transport.allowsPlainHttp(this.#base))
        throw error;
      this.#base.protocol = 'http:';
      return this.#send(path, request);
    }
  }
}
