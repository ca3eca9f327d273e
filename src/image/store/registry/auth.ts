// Answers a registry's challenges, and words its refusals without the secrets.
import { STATUS_CODES } from 'node:http';
import { DscError } from '../../../base/errors.js';
import { arrayOr, objectOr, stringOr, type Json, type JsonObject } from '../../../base/json.js';
import { shorten } from '../../../base/words.js';
import { collect } from '../../../formats/compression/chunks.js';
import { parseChallenges, type Challenge } from './challenge.js';
import { findLogin, type Credentials, type Login } from './credentials.js';
import { NetworkFailure } from './failure.js';
import type { ImageName } from './name.js';
import { retryAfterMs } from './retry.js';
import type { Reply, Request, Transport } from './transport.js';

const BUSY = [408, 429, 500, 502, 503, 504];
const LONGEST_ANSWER = 2 ** 20;
const HEADER_WORD = /^[\x21-\x7e]+$/;

/** Empty where the body is no JSON object. */
async function answerOf({ body }: Reply): Promise<JsonObject> {
  const bytes = await collect(body, LONGEST_ANSWER);
  try {
    return objectOr(JSON.parse(String(bytes)) as Json);
  } catch {
    return {};
  }
}

export class Authenticator {
  /** The `Authorization` that the registry last asked for. */
  #header: string | undefined;
  readonly #secrets = new Set<string>();
  #login: Login | undefined;
  #renewal: Promise<void> | undefined;

  constructor(
    private readonly name: ImageName,
    private readonly transport: Transport,
    private readonly authFile: string | undefined,
  ) {}

  /** Sends a request, and sends it again after logging in if this registry (`isOwn`) asks for that. */
  async authorized(
    send: (authorization?: string) => Promise<Reply>,
    isOwn: (url: URL) => boolean,
  ): Promise<Reply> {
    const sent = this.#header;
    const reply = await send(sent);
    if (reply.status !== 401 || !isOwn(reply.url)) return reply;
    reply.discard();
    // Requests that were refused together share one new token.
    if (this.#header === sent) {
      const challenges = parseChallenges(reply.headers['www-authenticate'] ?? '');
      await (this.#renewal ??= this.#answer(challenges).finally(() => (this.#renewal = undefined)));
    }
    return send(this.#header);
  }

  /** The error for a reply that is not the one hoped for. */
  async refusal(reply: Reply): Promise<DscError> {
    const { status, headers, url } = reply;
    const { errors, details } = await answerOf(reply).catch((): JsonObject => ({}));
    let reason = stringOr(objectOr(arrayOr(errors)[0]).message ?? details) ?? '';
    if ([...this.#secrets].some((secret) => secret && reason.includes(secret))) reason = '';
    const said = `${url.host} answers ${status} ${STATUS_CODES[status] ?? ''}${reason && ` (${shorten(reason, 200)})`}`;
    if (status === 401 || status === 403) return this.#denial(said);
    if (status === 407)
      return new DscError('unauthorized', `the proxy to ${said}`, "Check the login in the proxy's URL.");
    if (!BUSY.includes(status))
      return new DscError('network', said, 'Check that this is a container registry.');
    const hint = status === 429 ? 'Try again later, or log in for a higher rate limit.' : 'Try again later.';
    return new NetworkFailure(
      status === 429 ? 'rate-limit' : 'busy',
      said,
      hint,
      retryAfterMs(headers['retry-after'], headers.date),
    );
  }

  #denial(said: string): DscError {
    const { credentials, problem } = this.#login ?? {};
    const sent = credentials ? `with the credentials from ${credentials.source}` : 'without credentials';
    return new DscError(
      'unauthorized',
      `access is denied ${sent}${problem ? `, because ${problem}` : ''}: ${said}`,
      `Check the repository's name, and log in: docker login ${this.name.registry} (or podman login, or --authfile FILE).`,
    );
  }

  async #answer(challenges: Challenge[]): Promise<void> {
    const { credentials } = (this.#login ??= await findLogin(
      this.name,
      this.authFile,
      this.transport.signal,
    ));
    const { password = '', identityToken = '', registryToken = '' } = credentials ?? {};
    for (const secret of [password, identityToken]) this.#secrets.add(secret);
    const bearer = challenges.find(({ scheme }) => scheme === 'bearer');
    if (bearer) {
      const token = registryToken || (await this.#token(bearer, credentials));
      if (!HEADER_WORD.test(token))
        throw new DscError(
          'unauthorized',
          `there is no usable token for ${this.name.registry}`,
          'Log in again.',
        );
      this.#secrets.add(token);
      this.#header = `Bearer ${token}`;
    } else if (challenges.some(({ scheme }) => scheme === 'basic')) {
      this.#header = this.#basic(credentials);
    }
  }

  #basic(credentials: Credentials | undefined): string | undefined {
    if (!credentials?.password) return undefined;
    const pair = Buffer.from(`${credentials.username}:${credentials.password}`).toString('base64');
    this.#secrets.add(pair);
    return `Basic ${pair}`;
  }

  async #token({ parameters }: Challenge, credentials: Credentials | undefined): Promise<string> {
    const realm = parameters.get('realm') ?? '';
    if (!URL.canParse(realm)) {
      const message = `${this.name.registry} asks for a token, but does not say where to get one`;
      throw new DscError('network', message, "Tell the registry's operator.");
    }
    // Only ever this repository, and only to read, whatever the challenge suggests.
    const wish = new URLSearchParams({ scope: `repository:${this.name.repository}:pull` });
    if (parameters.has('service')) wish.set('service', parameters.get('service')!);
    const request: Request = { url: new URL(realm), method: 'GET' };
    if (credentials?.identityToken) {
      const grant = {
        grant_type: 'refresh_token',
        refresh_token: credentials.identityToken,
        client_id: 'dsc',
      };
      request.method = 'POST';
      request.form = new URLSearchParams([...wish, ...Object.entries(grant)]);
    } else {
      for (const [key, value] of wish) request.url.searchParams.set(key, value);
      request.authorization = this.#basic(credentials);
    }
    const reply = await this.transport.send(request);
    // OAuth refuses a grant with 400.
    if (reply.status !== 200)
      throw await this.refusal(request.form && reply.status === 400 ? { ...reply, status: 401 } : reply);
    const answer = await answerOf(reply);
    return stringOr(answer.token) || stringOr(answer.access_token) || '';
  }
}
