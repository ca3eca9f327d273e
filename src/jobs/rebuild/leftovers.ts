// What one build leaves in the builder's store. A thing is removed only if the build's own log names it, it was
// not there before, and nobody has given it a name. So other builds that run meanwhile lose nothing.
import { setTimeout } from 'node:timers/promises';
import { ask, COMMANDS, flagsOf, type Builder } from './builders.js';

const IMAGE_LINE = /^(?: --->|-->) ([0-9a-f]{11,64})$|msg="created new image ID \\"([0-9a-f]{64})/;
const CONTAINER_LINE = /^ ---> Running in ([0-9a-f]{12,64})$|msg="Container ID: ([0-9a-f]{64})/;
const SHORTEST_ID = 11;
const NAMELESS = '<none>';
const RETRIES = 4;
const RETRY_MS = 500;

interface Stock {
  /** The repositories of each image, by its ID. */
  images: Map<string, string[]>;
  containers: Set<string>;
}

const bare = (id: string): string => id.trim().replace(/^sha256:/, '');

/** Undefined if the builder does not answer. */
async function stockOf(builder: Builder, signal?: AbortSignal): Promise<Stock | undefined> {
  const listed = await ask(builder, COMMANDS[builder.name].images, signal);
  const containers = await ask(builder, COMMANDS[builder.name].containers, signal);
  if (!listed.ok) return undefined;
  const images = new Map<string, string[]>();
  for (const line of listed.lines) {
    const [id = '', name = NAMELESS] = line.trim().split(/\s+/);
    images.set(bare(id), [...(images.get(bare(id)) ?? []), ...(name === NAMELESS ? [] : [name])]);
  }
  return { images, containers: new Set(containers.lines.map(bare)) };
}

/** The IDs that start with one of `prefixes`, in their order. */
function named(prefixes: Set<string>, ids: Iterable<string>): string[] {
  const byStart = new Map([...ids].map((id) => [id.slice(0, SHORTEST_ID), id]));
  const found = [...prefixes].flatMap((prefix) => {
    const id = byStart.get(prefix.slice(0, SHORTEST_ID));
    return id?.startsWith(prefix) ? [id] : [];
  });
  return [...new Set(found)];
}

export class Leftovers {
  readonly #images = new Set<string>();
  readonly #containers = new Set<string>();
  /** Nameless images from before that the build used. */
  readonly #borrowed = new Set<string>();

  private constructor(
    private readonly builder: Builder,
    private readonly before: Stock | undefined,
    private readonly tag: string | undefined,
  ) {}

  /** Call this before the build. `tag` is a repository name that only this build uses. */
  static async watch(builder: Builder, tag: string | undefined, signal?: AbortSignal): Promise<Leftovers> {
    return new Leftovers(builder, await stockOf(builder, signal), tag);
  }

  /** Takes note of a line of the build's log. */
  read(line: string): void {
    const [image, container] = [IMAGE_LINE.exec(line), CONTAINER_LINE.exec(line)];
    if (image) this.addImage(image[1] ?? image[2]!);
    if (container) this.#containers.add(container[1] ?? container[2]!);
    for (const id of line.match(/[0-9a-f]{64}/g) ?? []) {
      if (this.before?.images.get(id)?.length === 0) this.#borrowed.add(id);
    }
  }

  addImage(id: string): void {
    this.#images.add(bare(id));
  }

  /** Returns warnings of what stays. It takes no signal, since it is the work that follows one. */
  async remove(): Promise<string[]> {
    const { builder, before } = this;
    for (let tries = 0; ; tries++) {
      const now = before && (await stockOf(builder));
      if (!now) return [`${builder.name} does not list its images, so those of this build may be left`];
      const containers = named(this.#containers, now.containers).filter((id) => !before.containers.has(id));
      const [images, warnings] = this.#ownImages(before, now);
      const left = [...containers, ...images].map((id) => (id === this.tag ? id : id.slice(0, 12)));
      if (left.length === 0) return warnings;
      if (tries === RETRIES) return [...warnings, `${builder.name} did not remove ${left.join(', ')}`];
      // Docker's daemon may still be ending a build whose client has gone.
      await setTimeout(tries * RETRY_MS);
      if (containers.length > 0)
        await ask(builder, [...COMMANDS[builder.name].removeContainers, ...containers]);
      if (images.length > 0) await this.#removeImages(images);
    }
  }

  /** What to give to `rmi`, children first, and warnings. */
  #ownImages(before: Stock, now: Stock): [string[], string[]] {
    const { tag } = this;
    const own = named(this.#images, now.images.keys())
      .filter((id) => !before.images.has(id) && now.images.get(id)!.length === 0)
      .reverse();
    const [id, names] = [...now.images].find(([, all]) => all.includes(tag!)) ?? [];
    if (id === undefined) return [own, []];
    // An image goes with its last name.
    if (!before.images.has(id) || names!.length > 1) return [[tag!, ...own], []];
    return [own, [`the build gave an image that was there before, without a name. It is kept, as ${tag}`]];
  }

  async #removeImages(images: string[]): Promise<void> {
    const { builder } = this;
    // Left alone, `rmi` also takes nameless parents. buildah has no flag for that, but spares those in use.
    const spare = (await flagsOf(builder, 'rmi')).has('--no-prune') ? ['--no-prune'] : [];
    const holders: string[] = [];
    for (const id of builder.name === 'buildah' ? this.#borrowed : []) {
      holders.push(...(await ask(builder, ['from', '--quiet', '--pull-never', id])).lines);
    }
    await ask(builder, ['rmi', ...spare, ...images]);
    if (holders.length > 0) await ask(builder, ['rm', ...holders]);
  }
}
