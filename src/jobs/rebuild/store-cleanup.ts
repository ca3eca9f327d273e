// Removes what one build leaves in the builder's store. An image or container is removed only if this build's log
// names it, it was not there before, and nobody has tagged it. Other builds that run at the same time are safe.
import { setTimeout } from 'node:timers/promises';
import { queryBuilder, COMMANDS, flagsOf, type Builder } from './builders.js';

const IMAGE_LINE = /^(?: --->|-->) ([0-9a-f]{11,64})$|msg="created new image ID \\"([0-9a-f]{64})/;
const CONTAINER_LINE = /^ ---> Running in ([0-9a-f]{12,64})$|msg="Container ID: ([0-9a-f]{64})/;
const SHORTEST_ID = 11;
const UNTAGGED = '<none>';
const RETRIES = 4;
const RETRY_MS = 500;

interface StoreContents {
  /** The repositories of each image, by its ID. */
  images: Map<string, string[]>;
  containers: Set<string>;
}

const withoutAlgorithm = (id: string): string => id.trim().replace(/^sha256:/, '');

/** Undefined if the builder does not respond. */
async function listStore(builder: Builder, signal?: AbortSignal): Promise<StoreContents | undefined> {
  const listed = await queryBuilder(builder, COMMANDS[builder.name].images, signal);
  const containers = await queryBuilder(builder, COMMANDS[builder.name].containers, signal);
  if (!listed.ok) return undefined;
  const images = new Map<string, string[]>();
  for (const line of listed.lines) {
    const [id = '', name = UNTAGGED] = line.trim().split(/\s+/);
    images.set(withoutAlgorithm(id), [
      ...(images.get(withoutAlgorithm(id)) ?? []),
      ...(name === UNTAGGED ? [] : [name]),
    ]);
  }
  return { images, containers: new Set(containers.lines.map(withoutAlgorithm)) };
}

/** The IDs that start with one of `prefixes`, in their order. */
function idsMatching(prefixes: Set<string>, ids: Iterable<string>): string[] {
  const byStart = new Map([...ids].map((id) => [id.slice(0, SHORTEST_ID), id]));
  const found = [...prefixes].flatMap((prefix) => {
    const id = byStart.get(prefix.slice(0, SHORTEST_ID));
    return id?.startsWith(prefix) ? [id] : [];
  });
  return [...new Set(found)];
}

export class StoreCleanup {
  readonly #images = new Set<string>();
  readonly #containers = new Set<string>();
  /** Untagged images that existed before, and that the build used. */
  readonly #untaggedBases = new Set<string>();

  private constructor(
    private readonly builder: Builder,
    private readonly before: StoreContents | undefined,
    private readonly tag: string | undefined,
  ) {}

  /** Call this before the build. `tag` is a repository name that only this build uses. */
  static async watch(builder: Builder, tag: string | undefined, signal?: AbortSignal): Promise<StoreCleanup> {
    return new StoreCleanup(builder, await listStore(builder, signal), tag);
  }

  /** Collects the IDs in one line of the build's log. */
  read(line: string): void {
    const [image, container] = [IMAGE_LINE.exec(line), CONTAINER_LINE.exec(line)];
    if (image) this.addImage(image[1] ?? image[2]!);
    if (container) this.#containers.add(container[1] ?? container[2]!);
    for (const id of line.match(/[0-9a-f]{64}/g) ?? []) {
      if (this.before?.images.get(id)?.length === 0) this.#untaggedBases.add(id);
    }
  }

  addImage(id: string): void {
    this.#images.add(withoutAlgorithm(id));
  }

  /** Returns a warning for anything that remains. It takes no signal, because it must also run after Ctrl-C. */
  async remove(): Promise<string[]> {
    const { builder, before } = this;
    for (let tries = 0; ; tries++) {
      const now = before && (await listStore(builder));
      if (!now) return [`${builder.name} could not list its images, so the images of this build may remain`];
      const containers = idsMatching(this.#containers, now.containers).filter(
        (id) => !before.containers.has(id),
      );
      const [images, warnings] = this.#ownImages(before, now);
      const left = [...containers, ...images].map((id) => (id === this.tag ? id : id.slice(0, 12)));
      if (left.length === 0) return warnings;
      if (tries === RETRIES) return [...warnings, `${builder.name} did not remove ${left.join(', ')}`];
      // Docker's daemon may still be ending a build whose client has gone.
      await setTimeout(tries * RETRY_MS);
      if (containers.length > 0)
        await queryBuilder(builder, [...COMMANDS[builder.name].removeContainers, ...containers]);
      if (images.length > 0) await this.#removeImages(images);
    }
  }

  /** What to give to `rmi`, children first, and warnings. */
  #ownImages(before: StoreContents, now: StoreContents): [string[], string[]] {
    const { tag } = this;
    const own = idsMatching(this.#images, now.images.keys())
      .filter((id) => !before.images.has(id) && now.images.get(id)!.length === 0)
      .reverse();
    const [id, names] = [...now.images].find(([, all]) => all.includes(tag!)) ?? [];
    if (id === undefined) return [own, []];
    // Removing an image's last tag removes the image.
    if (!before.images.has(id) || names!.length > 1) return [[tag!, ...own], []];
    return [
      own,
      [`the build produced an untagged image that already existed. It is kept, with the tag ${tag}`],
    ];
  }

  async #removeImages(images: string[]): Promise<void> {
    const { builder } = this;
    // By default, `rmi` also removes untagged parents. buildah has no flag for that, but keeps images that a container uses.
    const noPrune = (await flagsOf(builder, 'rmi')).has('--no-prune') ? ['--no-prune'] : [];
    const placeholders: string[] = [];
    for (const id of builder.name === 'buildah' ? this.#untaggedBases : []) {
      placeholders.push(...(await queryBuilder(builder, ['from', '--quiet', '--pull-never', id])).lines);
    }
    await queryBuilder(builder, ['rmi', ...noPrune, ...images]);
    if (placeholders.length > 0) await queryBuilder(builder, ['rm', ...placeholders]);
  }
}
