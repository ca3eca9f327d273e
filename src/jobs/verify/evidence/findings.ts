import { shown } from '../../../source/text.js';

/** Something in the image that a build of this source cannot have given. */
export interface Contradiction {
  /** A whole sentence, which starts with the Dockerfile and its line where there is one. */
  message: string;
  /** In the image. */
  path?: string;
  /** Of the config, as `Env.MODE`, or `provenance`. */
  field?: string;
  /** Of the Dockerfile. */
  line?: number;
}

export interface NotChecked {
  reason: string;
  /** How many files or settings. A step whose files dsc cannot list counts as one. */
  count: number;
  line?: number;
}

export interface Evidence {
  /** The files, settings and provenance claims that were compared, contradicted ones included. */
  checked: number;
  /** If there is one, the image is stale. */
  contradictions: Contradiction[];
  notChecked: NotChecked[];
  /** Signs of another source that prove nothing, such as another command in the image's history. */
  warnings: string[];
  /** The names of the build arguments that were not given, and whose values come from the image's provenance. */
  argumentsFromProvenance?: string[];
}

export class Findings {
  readonly #evidence: Evidence = { checked: 0, contradictions: [], notChecked: [], warnings: [] };
  readonly #reasons = new Map<string, NotChecked>();

  constructor(private readonly file: string) {}

  agree(count = 1): void {
    this.#evidence.checked += count;
  }

  contradict(line: number | undefined, text: string, subject: { path: string } | { field: string }): void {
    this.#evidence.checked++;
    const named = 'field' in subject ? { field: shown(subject.field) } : subject;
    this.#evidence.contradictions.push({
      message: this.#placed(line, text),
      ...named,
      ...(line && { line }),
    });
  }

  skip(line: number | undefined, reason: string, count = 1): void {
    const key = `${line} ${reason}`;
    if (!this.#reasons.has(key))
      this.#reasons.set(key, { reason: shown(reason), count: 0, ...(line && { line }) });
    this.#reasons.get(key)!.count += count;
  }

  warn(line: number | undefined, text: string): void {
    this.#evidence.warnings.push(this.#placed(line, text));
  }

  result(): Evidence {
    const byLine = (a: { line?: number }, b: { line?: number }): number => (a.line ?? 0) - (b.line ?? 0);
    const contradictions = this.#evidence.contradictions.toSorted(byLine);
    return { ...this.#evidence, contradictions, notChecked: [...this.#reasons.values()].sort(byLine) };
  }

  #placed(line: number | undefined, text: string): string {
    return shown(line === undefined ? text : `${this.file}:${line}: ${text}`);
  }
}
