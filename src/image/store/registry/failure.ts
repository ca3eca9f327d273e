// What went wrong on the way to a server, and whether trying again could help.
import { DscError, messageOf, systemCode } from '../../../base/errors.js';

export type Mishap =
  /** Nothing listens there. */
  | 'unreachable'
  /** What listens there speaks no TLS. */
  | 'not-tls'
  | 'certificate'
  | 'silence'
  | 'broken'
  /** The server is overloaded, or restarting. */
  | 'busy'
  | 'rate-limit';

export class NetworkFailure extends DscError {
  constructor(
    readonly mishap: Mishap,
    message: string,
    hint: string,
    /** How long the server asks to be left alone. */
    readonly waitMs?: number,
  ) {
    super('network', message, hint);
  }
}

const UNREACHABLE: Record<string, string> = {
  ECONNREFUSED: 'the connection is refused',
  ENOTFOUND: 'there is no such host',
  EHOSTUNREACH: 'there is no route to it',
  ENETUNREACH: 'the network is unreachable',
};

export function silence(peer: string, seconds: number): NetworkFailure {
  const hint = 'Try again, or wait longer with --registry-timeout SECONDS.';
  return new NetworkFailure('silence', `${peer} timed out: it was silent for ${seconds} s`, hint);
}

export function broken(peer: string, cause: string): NetworkFailure {
  return new NetworkFailure('broken', `the connection to ${peer} broke: ${cause}`, 'Try again.');
}

export function failureOf(error: unknown, peer: string): DscError {
  if (error instanceof DscError) return error;
  const [code, message] = [systemCode(error) ?? '', messageOf(error)];
  if (Object.hasOwn(UNREACHABLE, code)) {
    const hint = 'Check the name, the network, and HTTPS_PROXY if you need a proxy.';
    return new NetworkFailure('unreachable', `cannot reach ${peer}: ${UNREACHABLE[code]}`, hint);
  }
  if (/wrong version number|packet length too long/.test(message)) {
    const hint = 'If you trust the network to the registry, allow HTTP with --plain-http.';
    return new NetworkFailure('not-tls', `${peer} does not speak HTTPS`, hint);
  }
  if (/alert (bad certificate|certificate required|unknown ca)/.test(message)) {
    const hint = 'Put NAME.cert and NAME.key in ~/.config/containers/certs.d/HOST.';
    return new DscError('unauthorized', `${peer} wants a client certificate that it trusts`, hint);
  }
  if (/CERT|^UNABLE_TO_|^INVALID_(CA|PURPOSE)/.test(code)) {
    const hint = 'If a private CA signed it, name that with --ca-file FILE.';
    return new NetworkFailure('certificate', `the certificate of ${peer} is not trusted: ${message}`, hint);
  }
  return broken(peer, code === 'ECONNRESET' ? 'it was cut' : code || message);
}
