// verify's result as an in-toto v1 statement, for cosign or ssh-keygen to sign. It holds no time and no path of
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
  /** Registries know an image by its manifest, and runtimes by its config. */
  annotations: { digestOf: 'manifest' | 'config'; platform: string };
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

function subjectsOf({ names, platform, manifestDigest, digests }: VerifiedImage): Subject[] {
  const subject = (digestOf: 'manifest' | 'config', digest: string): Subject => {
    const [algorithm, hex] = digest.split(':') as [string, string];
    return {
      name: names[0] ?? digests.exact,
      digest: { [algorithm]: hex },
      annotations: { digestOf, platform },
    };
  };
  return [...(manifestDigest ? [subject('manifest', manifestDigest)] : []), subject('config', digests.exact)];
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
    subject: images.flatMap(subjectsOf),
    predicateType: 'urn:dsc:verification:v1',
    predicate: { verdict, images: images.map(attested) },
  };
  return images.length > 0 ? jsonText(statement) : '';
}
