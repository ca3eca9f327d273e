// Finds the login for a repository where podman and Docker keep it. No message here quotes a file or a helper.
import { execFile } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { DscError, readError } from '../../../base/errors.js';
import { findProgram } from '../../../base/find-program.js';
import { isObject, objectOr, stringOr, type Json, type JsonObject } from '../../../base/json.js';
import { decodeText } from '../../../base/text-file.js';
import { DOCKER_HUB, usualRegistry, type ImageName } from './name.js';

export interface Credentials {
  /** The file or helper that gave them. */
  source: string;
  username: string;
  password: string;
  /** To be exchanged for an access token. */
  identityToken?: string;
  /** An access token already. */
  registryToken?: string;
}

export interface Login {
  credentials?: Credentials;
  /** A broken file or helper. It must not keep anyone from a public image, so it is told only on a refusal. */
  problem?: string;
}

const HUB_LOGIN = 'https://index.docker.io/v1/';
const INLINE = 'DOCKER_AUTH_CONFIG';
// Long enough to unlock a keychain.
const HELPER_MS = 60_000;

const broken = (message: string): DscError => new DscError('unauthorized', message, 'Log in again.');

export const configHome = (): string => process.env.XDG_CONFIG_HOME || join(homedir(), '.config');
export const dockerHome = (): string => process.env.DOCKER_CONFIG || join(homedir(), '.docker');

function usualSources(): string[] {
  const { REGISTRY_AUTH_FILE, XDG_RUNTIME_DIR } = process.env;
  if (REGISTRY_AUTH_FILE) return [REGISTRY_AUTH_FILE];
  return [
    XDG_RUNTIME_DIR
      ? join(XDG_RUNTIME_DIR, 'containers/auth.json')
      : `/run/containers/${process.getuid?.()}/auth.json`,
    join(configHome(), 'containers/auth.json'),
    ...(process.env[INLINE] ? [INLINE] : []),
    join(dockerHome(), 'config.json'),
  ];
}

function parseObject(text: string, source: string): JsonObject {
  try {
    const value = JSON.parse(text.trim() || '{}') as Json;
    if (isObject(value)) return value;
  } catch {
    // The parser's own message would quote the text.
  }
  throw broken(`${source} is not a valid JSON object`);
}

async function readSource(source: string): Promise<JsonObject> {
  if (source === INLINE) return parseObject(process.env[INLINE] ?? '', source);
  const bytes = await readFile(source).catch((error: unknown) => Promise.reject(readError(source, error)));
  return parseObject(decodeText(bytes), source);
}

/** Docker's keys may be URLs, whose path means nothing. podman's may name a namespace or a repository. */
function scopeOf(key: string): string {
  const [host = '', ...path] = key.replace(/^https?:\/\//, '').split('/');
  return [usualRegistry(host.toLowerCase()), ...(key.includes('://') ? [] : path.filter(Boolean))].join('/');
}

/** The entries that cover the repository, the most specific first. */
function covering(table: Json | undefined, { registry, repository }: ImageName): (Json | undefined)[] {
  return Object.entries(objectOr(table))
    .map(([key, value]) => ({ scope: scopeOf(key), key, value }))
    .filter(({ scope }) => `${registry}/${repository}/`.startsWith(`${scope}/`))
    .sort((a, b) => b.scope.length - a.scope.length || a.key.length - b.key.length)
    .map(({ value }) => value);
}

function fromEntry(entry: JsonObject, source: string): Credentials | undefined {
  const pair = Buffer.from(stringOr(entry.auth) ?? '', 'base64').toString();
  const colon = pair.indexOf(':');
  if (entry.auth && colon < 0) throw broken(`an "auth" in ${source} is not USER:PASSWORD in base64`);
  const found = {
    source,
    username: pair ? pair.slice(0, colon) : (stringOr(entry.username) ?? ''),
    password: pair ? pair.slice(colon + 1) : (stringOr(entry.password) ?? ''),
    identityToken: stringOr(entry.identitytoken) || undefined,
    registryToken: stringOr(entry.registrytoken) || undefined,
  };
  return found.password || found.identityToken || found.registryToken ? found : undefined;
}

function askHelper(
  program: string,
  server: string,
  signal: AbortSignal,
): Promise<{ error: Error | null; output: string }> {
  // Windows runs a batch file only through cmd.exe. The path goes in a variable, so that no part of it is syntax.
  const isBatch = process.platform === 'win32' && /\.(cmd|bat)$/i.test(program);
  const options = {
    signal,
    timeout: HELPER_MS,
    windowsHide: true,
    shell: isBatch,
    env: { ...process.env, DSC_HELPER: program },
  };
  const [file, args] = isBatch ? ['"%DSC_HELPER%" get', []] : [program, ['get']];
  return new Promise((resolve) => {
    const { stdin } = execFile(file, args, options, (error, output) => resolve({ error, output }));
    stdin?.on('error', () => undefined).end(server);
  });
}

async function fromHelper(
  helper: string,
  registry: string,
  signal: AbortSignal,
): Promise<Credentials | undefined> {
  const source = `docker-credential-${helper}`;
  if (!/^[\w.-]+$/.test(helper)) throw broken(`${source} is not a helper's name`);
  const program = findProgram(source, ['.exe', '.com', '.cmd', '.bat']);
  if (!program) throw broken(`${source} is not installed`);
  const { error, output } = await askHelper(program, registry === DOCKER_HUB ? HUB_LOGIN : registry, signal);
  if (error && /credentials not found/i.test(output)) return undefined;
  if (error) throw broken(`${source} failed`);
  const answer = parseObject(output, `the answer of ${source}`);
  const [username = '', secret] = [stringOr(answer.Username), stringOr(answer.Secret)];
  if (!secret) return undefined;
  return username === '<token>'
    ? { source, username, password: '', identityToken: secret }
    : { source, username, password: secret };
}

export async function findLogin(
  name: ImageName,
  authFile: string | undefined,
  signal: AbortSignal,
): Promise<Login> {
  let problem: string | undefined;
  const noted = (error: unknown): undefined => {
    if (!(error instanceof DscError)) throw error;
    if (error.code !== 'not-found') problem ??= error.message;
  };
  for (const source of authFile === undefined ? usualSources() : [authFile]) {
    const config = await (authFile === undefined ? readSource(source).catch(noted) : readSource(source));
    const helper = stringOr(covering(config?.credHelpers, name)[0] ?? config?.credsStore);
    let credentials = helper ? await fromHelper(helper, name.registry, signal).catch(noted) : undefined;
    try {
      for (const entry of covering(config?.auths, name)) credentials ??= fromEntry(objectOr(entry), source);
    } catch (error) {
      noted(error);
    }
    if (credentials) return { credentials };
  }
  return { problem };
}
