import { isDscError } from '../../base/errors.js';
import type { Fault } from './image.js';

/** What checking an input has found so far. Nothing is said twice, though many images may share a blob. */
export class Findings {
  readonly #faults = new Map<string, Fault>();
  readonly #notes = new Set<string>();
  /** Platforms that an index names and the input does not contain. */
  readonly absentPlatforms = new Set<string>();
  /** The manifests and configs that were skipped because no file has their name. */
  readonly absentBlobs = new Set<string>();

  get faults(): Fault[] {
    return [...this.#faults.values()];
  }

  get notes(): string[] {
    const absent = [...this.absentPlatforms].join(', ');
    return [
      ...(absent ? [`not checked: ${absent}, named in the index but absent from this input`] : []),
      ...this.#notes,
    ];
  }

  fault(fault: Fault): void {
    this.#faults.set(fault.message, fault);
  }

  note(text: string): void {
    this.#notes.add(text);
  }

  /** Runs a parser. If it finds its input malformed, that becomes a fault and the result is undefined. */
  parsing<T>(what: string, blob: string | undefined, parse: () => T): T | undefined {
    try {
      return parse();
    } catch (error) {
      if (!isDscError(error, 'damaged')) throw error;
      this.fault({ kind: 'malformed', message: `${what}: ${error.message}`, blob });
      return undefined;
    }
  }
}
