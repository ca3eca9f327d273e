import { byCodeUnit, type ByteString } from '../../base/bytes.js';
import { FieldHash } from '../../base/hash.js';
import { splitPath } from '../../formats/tar/path.js';
import { addNode } from './attributes.js';
import type { Change } from './node.js';
import type { ContentStep } from '../result.js';

function hashChanges(changes: readonly Change[]): string {
  const hash = new FieldHash('step');
  for (const { path, after } of changes) {
    hash.addText(path);
    if (after) addNode(hash, after);
    else hash.addText('absent');
  }
  return hash.hex();
}

const addsDirectory = ({ before, after }: Change): boolean => !before && after?.type === 'directory';

/** Whether `changes` alter or remove one of `directories`, or remove a directory above one. */
function altersAny(changes: readonly Change[], directories: readonly Change[]): boolean {
  const own = new Set(directories.map(({ path }) => path));
  const above = new Set<ByteString>();
  for (const path of own) {
    for (let [parent] = splitPath(path); parent && !above.has(parent); [parent] = splitPath(parent))
      above.add(parent);
  }
  return changes.some(({ path, after }) => own.has(path) || (above.has(path) && after?.type !== 'directory'));
}

/** Turns the layers' changes into the steps of the `content` digest (SPEC.md, "Steps"). */
export class Steps {
  readonly #steps: ContentStep[] = [];
  /** Directories that were only added. They join the next step, unless that changes them. */
  #waiting: Omit<ContentStep, 'hash'> | undefined;

  add(layer: number, own: readonly Change[]): void {
    if (own.length === 0) return;
    if (this.#waiting && altersAny(own, this.#waiting.changes)) this.#flush();
    const changes = this.#waiting
      ? [...this.#waiting.changes, ...own].sort((a, b) => byCodeUnit(a.path, b.path))
      : own;
    this.#waiting = { layer, changes };
    if (!own.every(addsDirectory)) this.#flush();
  }

  finish(): ContentStep[] {
    this.#flush();
    return this.#steps;
  }

  #flush(): void {
    if (this.#waiting) this.#steps.push({ ...this.#waiting, hash: hashChanges(this.#waiting.changes) });
    this.#waiting = undefined;
  }
}
