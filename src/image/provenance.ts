// Reads the BuildKit provenance that is attached to an image. It is unsigned, so anyone may have written it.
import { DscError } from '../base/errors.js';
import { arrayOr, objectOr, parseJson, stringOr, type JsonObject } from '../base/json.js';
import type { Limits } from '../base/limits.js';
import { collect } from '../formats/compression/chunks.js';
import type { ImageContent, Reading } from './result.js';

const PREDICATE = /^https:\/\/slsa\.dev\/provenance\/(v0\.2|v1)$/;

/** What BuildKit says of a build, in either version of SLSA. */
export interface Provenance {
  /** `target`, `build-arg:NAME` and so on. */
  request: JsonObject;
  /** Only `mode=max` has these. There are several if the build used other builds. */
  dockerfiles: Buffer[];
  /** The path that was given with `--file`. */
  dockerfileName?: string;
  /** The images, repositories and URLs that the build used. */
  materials: { uri: string; digest: string }[];
  /** The git commit that the client had checked out, or that a remote context resolved to. */
  revision?: string;
  /** Whether the build was given secrets or SSH access. */
  usesSecrets: boolean;
}

/** Undefined stands for a statement that cannot be read. */
export async function statementsAbout(
  image: ImageContent,
  reading: Reading,
  limits: Limits,
): Promise<(JsonObject | undefined)[]> {
  const statements: (JsonObject | undefined)[] = [];
  for (const { subject = '', blobs } of reading.artifacts) {
    for (const blob of image.manifestDigests.includes(subject) ? blobs : []) {
      const type = blob.annotations?.['in-toto.io/predicate-type'];
      if (blob.mediaType !== 'application/vnd.in-toto+json' || (type !== undefined && !PREDICATE.test(type)))
        continue;
      try {
        const bytes = await collect(reading.openBlob(blob), limits['json-size']);
        const statement = bytes && objectOr(parseJson(bytes, limits));
        if (!statement || PREDICATE.test(stringOr(statement.predicateType) ?? '')) statements.push(statement);
      } catch (error) {
        if (!(error instanceof DscError) || ['changed', 'interrupted', 'network'].includes(error.code))
          throw error;
        statements.push(undefined);
      }
    }
  }
  return statements;
}

const digestsOf = (described: JsonObject): string[] =>
  Object.entries(objectOr(described.digest)).map(([algorithm, hex]) => `${algorithm}:${stringOr(hex)}`);

/** The digests of the images that a statement is about. A build without a tag names none. */
export function subjectsOf(statement: JsonObject): string[] {
  return arrayOr(statement.subject).map(objectOr).flatMap(digestsOf);
}

/** Undefined if BuildKit did not write the statement. */
export function provenanceIn(statement: JsonObject): Provenance | undefined {
  const { invocation, metadata, materials, buildDefinition, runDetails, buildType } = objectOr(
    statement.predicate,
  );
  const definition = objectOr(buildDefinition);
  if (!/buildkit/.test(stringOr(buildType ?? definition.buildType) ?? '')) return undefined;
  const start = objectOr(invocation ?? definition.externalParameters);
  const request = start.parameters ?? start.request;
  if (request === undefined) return undefined;
  const details =
    objectOr(metadata)['https://mobyproject.org/buildkit@v1#metadata'] ??
    objectOr(objectOr(runDetails).metadata).buildkit_metadata;
  const { args, secrets, ssh } = objectOr(request);
  const { entryPoint, path, digest } = objectOr(start.configSource);
  return {
    request: objectOr(args),
    dockerfiles: arrayOr(objectOr(objectOr(details).source).infos)
      .flatMap((info) => stringOr(objectOr(info).data) ?? [])
      .map((data) => Buffer.from(data, 'base64')),
    dockerfileName: stringOr(entryPoint ?? path),
    materials: arrayOr(materials ?? definition.resolvedDependencies)
      .map(objectOr)
      .map((one) => ({ uri: stringOr(one.uri) ?? '', digest: digestsOf(one)[0] ?? '' })),
    revision: stringOr(objectOr(objectOr(details).vcs).revision ?? objectOr(digest).sha1),
    usesSecrets: arrayOr(secrets).length + arrayOr(ssh).length > 0,
  };
}

/** The entries of the request whose keys start with a prefix such as `build-arg:`, by the rest of the key. */
export function requestEntries({ request }: Provenance, prefix: string): [name: string, value: string][] {
  const entries = Object.entries(request).filter(([key]) => key.startsWith(prefix));
  return entries.map(([key, value]) => [key.slice(prefix.length), stringOr(value) ?? '']);
}

/** The images among the materials, as `NAME:TAG`. Each has a package URL: `pkg:docker/NAME@TAG?platform=...`. */
export function imagesUsed({ materials }: Provenance): { reference: string; digest: string }[] {
  return materials.flatMap(({ uri, digest }) => {
    const [, name, tag = 'latest'] = /^pkg:docker\/([^@?]+)(?:@([^?]+))?/.exec(uri) ?? [];
    return name ? { reference: `${name}:${tag}`, digest } : [];
  });
}
