// Reads the provenance that BuildKit attaches to an image. It is unsigned text, so nothing in it is run or opened.
import { DscError } from '../../../base/errors.js';
import { arrayOr, objectOr, parseJson, stringOr, type JsonObject } from '../../../base/json.js';
import type { Limits } from '../../../base/limits.js';
import { collect } from '../../../formats/compression/chunks.js';
import type { ImageContent, Reading } from '../../../image/result.js';
import { textOf } from '../../../source/text.js';

const PREDICATE = /^https:\/\/slsa\.dev\/provenance\/(v0\.2|v1)$/;

/** What BuildKit says of a build, in either version of SLSA. */
export interface Provenance {
  target?: string;
  /** Only `mode=max` has the arguments. */
  buildArgs: Map<string, string>;
  /** The names given to `--build-context`. */
  contexts: string[];
  /** The git commit that the client had checked out. */
  revision?: string;
  /** The references of the images that the build used. Absent if it lists nothing. */
  images?: string[];
  /** Only `mode=max` has these. There are several if the build used other builds. */
  dockerfiles: string[];
}

/** One provenance statement that is attached to an image. */
export interface Statement {
  /** The digests of the images that it is about. */
  subjects: string[];
  /** Absent if another tool than BuildKit wrote it. */
  provenance?: Provenance;
}

async function statementsAbout(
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

function withPrefix(args: JsonObject, prefix: string): Map<string, string> {
  const pairs = Object.entries(args).filter(([key]) => key.startsWith(prefix));
  return new Map(pairs.map(([key, value]) => [key.slice(prefix.length), stringOr(value) ?? '']));
}

/** From a package URL, such as `pkg:docker/alpine@3.20?platform=...`. */
function imageOf(uri: string): string[] {
  const [, name, tag] = /^pkg:docker\/([^@?]+)(?:@([^?]+))?/.exec(uri) ?? [];
  return name === undefined ? [] : [tag ? `${name}:${tag}` : name];
}

function provenanceIn(statement: JsonObject): Provenance | undefined {
  const { invocation, metadata, materials, buildDefinition, runDetails, buildType } = objectOr(
    statement.predicate,
  );
  if (!/buildkit/.test(stringOr(buildType ?? objectOr(buildDefinition).buildType) ?? '')) return undefined;
  const request =
    objectOr(invocation).parameters ?? objectOr(objectOr(buildDefinition).externalParameters).request;
  const details =
    objectOr(metadata)['https://mobyproject.org/buildkit@v1#metadata'] ??
    objectOr(objectOr(runDetails).metadata).buildkit_metadata;
  const dockerfiles = arrayOr(objectOr(objectOr(details).source).infos)
    .flatMap((info) => stringOr(objectOr(info).data) ?? [])
    .map((data) => textOf(Buffer.from(data, 'base64')));
  if (request === undefined) return undefined;
  const args = objectOr(objectOr(request).args);
  const remote = objectOr(
    objectOr(invocation).configSource ?? objectOr(objectOr(buildDefinition).externalParameters).configSource,
  );
  const used = materials ?? objectOr(buildDefinition).resolvedDependencies;
  return {
    target: stringOr(args.target),
    buildArgs: withPrefix(args, 'build-arg:'),
    contexts: [...withPrefix(args, 'context:').keys()],
    revision: stringOr(objectOr(objectOr(details).vcs).revision) ?? stringOr(objectOr(remote.digest).sha1),
    images:
      used === undefined
        ? undefined
        : arrayOr(used).flatMap((one) => imageOf(stringOr(objectOr(one).uri) ?? '')),
    dockerfiles,
  };
}

function subjectsOf({ subject }: JsonObject): string[] {
  const digests = arrayOr(subject).flatMap((one) => Object.entries(objectOr(objectOr(one).digest)));
  return digests.map(([algorithm, hex]) => `${algorithm}:${stringOr(hex)}`);
}

/** An item is undefined for a statement that cannot be read. */
export async function readProvenance(
  image: ImageContent,
  reading: Reading,
  limits: Limits,
): Promise<(Statement | undefined)[]> {
  const statements = await statementsAbout(image, reading, limits);
  return statements.map((one) => one && { subjects: subjectsOf(one), provenance: provenanceIn(one) });
}
