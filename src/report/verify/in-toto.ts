// verify's result as an in-toto v1 statement, for cosign or ssh-keygen to sign. It contains no time and no path of
// the machine, so the same check gives the same bytes.
import type { IgnoredNoise } from '../../image/noise-free/ignored-noise.js';
import type { Digests, Level } from '../../image/tree/levels.js';
import type { ChangeGroup } from '../../jobs/verify/changes/types.js';
import type { Verdict, Verification, VerifiedImage } from '../../jobs/verify/result.js';
import { jsonText } from '../escape.js';

export interface Statement {
  _type: 'https://in-toto.io/Statement/v1';
  subject: Subject[];
  predicateType: 'urn:dsc:verification:v1';
  predicate: {
    /** Only `reproduced` says that the image was checked against a record. Check it as well as the signature. */
    verdict: Verdict;
    images: AttestedImage[];
  };
}

interface Subject {
  name: string;
  /** Hex, by algorithm. */
  digest: Record<string, string>;
  /** A tag resolves to the index, or else to the manifest. Runtimes know an image by its config. For an index, `platform` lists the checked ones, with commas. */
  annotations: { digestOf: 'index' | 'manifest' | 'config'; platform: string };
}

interface AttestedImage {
  verdict: Verdict;
  platform: string;
  digests: Digests;
  /** Where a source or a lock was given. */
  sourceChecksum?: string;
  /** The level at which it was checked against the lock file. */
  level?: Level;
  exclude: string[];
  excludeLabel: string[];
  /** Present if `digests` ignore noise. The verdict then says nothing about the ignored files. */
  noise?: IgnoredNoise;
  /** For `not-reproduced`: the packages and files that differ from the record. */
  changes?: ChangeGroup[];
}

function subject(image: VerifiedImage, digest: string, annotations: Subject['annotations']): Subject {
  const [algorithm, hex] = digest.split(':') as [string, string];
  return { name: image.names[0] ?? image.digests.exact, digest: { [algorithm]: hex }, annotations };
}

function subjectsOf(image: VerifiedImage): Subject[] {
  const { platform, manifestDigest, digests } = image;
  return [
    ...(manifestDigest ? [subject(image, manifestDigest, { digestOf: 'manifest', platform })] : []),
    subject(image, digests.exact, { digestOf: 'config', platform }),
  ];
}

/** One for each index. It may list more platforms than were checked. */
function indexSubjects(images: VerifiedImage[]): Subject[] {
  return [...new Set(images.flatMap(({ indexDigest }) => indexDigest ?? []))].map((digest) => {
    const listed = images.filter(({ indexDigest }) => indexDigest === digest);
    return subject(listed[0]!, digest, {
      digestOf: 'index',
      platform: listed.map(({ platform }) => platform).join(','),
    });
  });
}

function attested({
  verdict,
  platform,
  digests,
  source,
  lock,
  exclude,
  excludeLabel,
  noise,
  changes,
}: VerifiedImage): AttestedImage {
  return {
    verdict,
    platform,
    digests,
    sourceChecksum: source?.checksum,
    level: lock?.level,
    exclude,
    excludeLabel,
    noise,
    changes,
  };
}

/** Empty where every image is damaged: a statement needs a subject, and there is then nothing to sign. */
export function inTotoStatement({ verdict, images }: Verification): string {
  const statement: Statement = {
    _type: 'https://in-toto.io/Statement/v1',
    subject: [...images.flatMap(subjectsOf), ...indexSubjects(images)],
    predicateType: 'urn:dsc:verification:v1',
    predicate: { verdict, images: images.map(attested) },
  };
  return images.length > 0 ? jsonText(statement) : '';
}
