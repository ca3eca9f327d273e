// `--pin` for images: adds the digest to each FROM and `--from` that names only a tag.
import { DscError } from '../../base/errors.js';
import type { DockerfileEditor, StepEdit } from '../../source/edit/index.js';
import { imagesOf } from '../../source/images.js';
import type { Plan } from '../../source/plan/types.js';
import { cut } from '../../source/text.js';
import { queryBuilder, type Builder } from '../rebuild/builders.js';
import { pinCandidate, type Candidate } from './candidate.js';
import type { FixOptions } from './types.js';

export interface UnpinnedImage {
  line: number;
  reference: string;
  /** What its registry has under that tag, or why the registry did not tell. */
  inRegistry: string | DscError;
}

const DIGEST = /sha256:[\da-f]{64}/g;

/** podman and buildah give the prefix `localhost/` to images that exist only on this machine. */
const isLocal = (reference: string): boolean => reference.startsWith('localhost/');

/** Call this before the first build, so that a tag that moves later does not matter. */
export async function unpinnedImages(plan: Plan, options: FixOptions): Promise<UnpinnedImage[]> {
  const { resolveDigest } = await import('../../image/store/registry/index.js');
  const found = new Map<string, string | DscError>();
  const images = imagesOf(plan, new Map()).filter(({ digest }) => digest === undefined);
  for (const reference of new Set(images.map((image) => image.reference))) {
    try {
      if (isLocal(reference)) throw new DscError('not-found', 'it is in no registry');
      found.set(reference, await resolveDigest(reference, options));
    } catch (error) {
      if (!(error instanceof DscError) || error.code === 'interrupted') throw error;
      found.set(reference, error);
    }
  }
  return images.map(({ line, reference }) => ({ line, reference, inRegistry: found.get(reference)! }));
}

/** The digests of the copy in the builder's store, which may be older than the registry's. */
async function storedDigests(builder: Builder, reference: string): Promise<string[]> {
  const args =
    builder.name === 'buildah'
      ? ['inspect', '--type', 'image', '--format', '{{.FromImageDigest}}']
      : ['image', 'inspect', '--format', '{{json .RepoDigests}}'];
  const { ok, lines } = await queryBuilder(builder, [...args, '--', reference]);
  return (ok && lines.join().match(DIGEST)) || [];
}

/** In `FROM $BASE` and `FROM node:$TAG`, the digest goes into the default of the ARG, so that --build-arg still works. */
function editOfArgument(
  { dockerfile: { instructions } }: Plan,
  image: UnpinnedImage,
  digest: string,
): StepEdit[] {
  const from = instructions.find(({ line, keyword }) => line === image.line && keyword === 'FROM');
  const [use, name] = /\$\{?(\w+)\}?$/.exec(from?.words[0] ?? '') ?? [];
  const users = instructions.filter(({ text }) => new RegExp(`\\$\\{?${name}\\b`).test(text));
  if (!use || users.some(({ keyword, words }) => keyword !== 'FROM' || words[0] !== from!.words[0]))
    return [];
  return instructions
    .filter(({ keyword, line }) => keyword === 'ARG' && line < image.line)
    .flatMap(({ line, words }) =>
      words.flatMap((word): StepEdit[] => {
        const [declared, written = ''] = cut(word, '=');
        const value = written.replace(/^(["'])(.*)\1$/, '$2');
        const isUsed = declared === name && value !== '' && image.reference.endsWith(value);
        return isUsed ? [{ line, edit: { kind: 'pin', from: value, to: `${value}@${digest}` } }] : [];
      }),
    );
}

function candidateFor(editor: DockerfileEditor, image: UnpinnedImage, digest: string): Candidate | undefined {
  const { line, reference } = image;
  const direct: StepEdit[] = [{ line, edit: { kind: 'pin', from: reference, to: `${reference}@${digest}` } }];
  const edits = [direct, editOfArgument(editor.plan, image, digest)].find(
    (one) => editor.changes(one).length > 0,
  );
  return edits && pinCandidate('unpinned-base', edits);
}

/** For each image, the pins to try in turn. `builder` is absent if nothing was built. */
export async function imagePins(
  editor: DockerfileEditor,
  images: UnpinnedImage[],
  builder: Builder | undefined,
  onWarning: (message: string) => void,
): Promise<Candidate[][]> {
  const pins: Candidate[][] = [];
  for (const image of images) {
    const { line, reference, inRegistry } = image;
    const stored = builder && !isLocal(reference) ? await storedDigests(builder, reference) : [];
    // The registry's digest covers all platforms, so it comes first.
    const digests = [
      ...new Set([...(typeof inRegistry === 'string' ? [inRegistry] : []), ...stored.slice(0, 1)]),
    ];
    const candidates = digests.flatMap((digest) => candidateFor(editor, image, digest) ?? []);
    if (candidates.length > 0) pins.push(candidates);
    else {
      const why = digests[0]
        ? `its name is made from variables. Add @${digests[0]} yourself`
        : (inRegistry as DscError).message;
      onWarning(`${editor.plan.file}:${line}: ${reference} is not pinned: ${why}`);
    }
  }
  return pins;
}
