// Image names, with Docker's defaults for what they leave out.
import { DscError } from '../../../base/errors.js';
import { shorten } from '../../../base/words.js';

export interface ImageName {
  /** As auth files know it: `docker.io`, `localhost:5000`. */
  registry: string;
  repository: string;
  tag?: string;
  digest?: string;
}

export const DOCKER_HUB = 'docker.io';

const HUB_API = 'registry-1.docker.io';
const HUB_ALIASES = ['index.docker.io', HUB_API];
const LONGEST = 255;
const HOST = /^(?:[a-z0-9][a-z0-9.-]*|\[[0-9a-f:]+\])(?::\d{1,5})?$/;
const COMPONENT = /^[a-z0-9]+(?:(?:[._]|__|-+)[a-z0-9]+)*$/;
const TAG = /^\w[\w.-]{0,127}$/;
export const DIGEST = /^(?:sha256:[0-9a-f]{64}|sha512:[0-9a-f]{128})$/;

export const usualRegistry = (host: string): string => (HUB_ALIASES.includes(host) ? DOCKER_HUB : host);

/** The host that answers for a registry. */
export const apiHost = (registry: string): string => (registry === DOCKER_HUB ? HUB_API : registry);

/** A name without tag or digest means `latest`. The error for a name that may contain a password does not repeat it. */
export function parseImageName(text: string): ImageName {
  const refuse = (cause: string, hint = 'Write [HOST[:PORT]/]REPOSITORY[:TAG][@DIGEST].'): DscError =>
    new DscError('usage', `${shorten(text, 200) || "''"} is not an image name: ${cause}`, hint);
  const at = text.lastIndexOf('@');
  const [named, digest] = at < 0 ? [text] : [text.slice(0, at), text.slice(at + 1)];
  if (named.includes('@') || (digest !== undefined && !/^sha\d+:[^/]*$/.test(digest))) {
    throw new DscError(
      'usage',
      'in an image name, @ must be followed by a digest such as sha256:...',
      'Do not put credentials in the name: use `docker login`, `podman login` or --authfile.',
    );
  }
  if (/^https?:\/\//.test(named)) throw refuse('it is a URL', 'Leave out http:// or https://.');
  if (digest !== undefined && !DIGEST.test(digest))
    throw refuse('its digest is not a complete sha256 or sha512');

  const colon = named.lastIndexOf(':');
  const [path, tag] =
    colon > named.lastIndexOf('/') ? [named.slice(0, colon), named.slice(colon + 1)] : [named];
  if (tag !== undefined && !TAG.test(tag)) throw refuse('its tag is not valid');
  const parts = path.split('/');
  const hasHost = parts.length > 1 && /[.:]|^localhost$/i.test(parts[0]!);
  const registry = hasHost ? usualRegistry(parts.shift()!.toLowerCase()) : DOCKER_HUB;
  if (!HOST.test(registry) || !URL.canParse(`https://${registry}`)) throw refuse('its host is not valid');
  if (registry === DOCKER_HUB && parts.length === 1) parts.unshift('library');
  const repository = parts.join('/');
  if (repository.length > LONGEST) throw refuse(`its repository has more than ${LONGEST} characters`);
  if (!parts.every((part) => COMPONENT.test(part)))
    throw refuse('a repository is lower-case letters and digits, with . _ - or / between them');
  return { registry, repository, tag: tag ?? (digest ? undefined : 'latest'), digest };
}

export function fullName({ registry, repository, tag, digest }: ImageName): string {
  return `${registry}/${repository}${tag ? `:${tag}` : ''}${digest ? `@${digest}` : ''}`;
}
