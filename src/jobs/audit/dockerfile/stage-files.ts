// The files that have been copied into a stage. They are known by name, since a base image can set any directory.
import { posix } from 'node:path';
import { toText } from '../../../base/bytes.js';
import { DscError } from '../../../base/errors.js';
import type { Limits } from '../../../base/limits.js';
import type { Entry } from '../../../source/context/disk.js';
import { entriesOf, type Selection } from '../../../source/context/select.js';
import { readTextFile } from '../../../source/read-text.js';
import { baseName } from '../../../source/shell/paths.js';

interface CopiedFile {
  /** In the context, or in the stage for a heredoc. */
  path: string;
  /** Undefined if it is missing from the context, or is not readable text. */
  read: () => string | undefined;
  /** Whether it was copied to a directory of programs. */
  isProgram: boolean;
}

const PROGRAM_DIRECTORY = /^\/(?:usr\/(?:local\/)?)?s?bin(?:\/|$)/;

export class StageFiles {
  /** Whether files have come from where the audit cannot look: another stage, a clone or an archive. */
  opaque: boolean;
  readonly #byName = new Map<string, CopiedFile[]>();
  /** Whether any COPY, ADD or mount has read from the context. */
  readsContext: boolean;
  /** Whether a source with wildcards, such as `yarn.lock*`, matches nothing in the context. */
  hasEmptyWildcard = false;

  constructor(
    private readonly limits: Limits,
    private readonly parent?: StageFiles,
  ) {
    this.opaque = parent?.opaque ?? false;
    this.readsContext = parent?.readsContext ?? false;
  }

  /** `destination` is empty for a mount, which counts as a copy: a later step that needs the file would mount it too. */
  addSelection(selection: Selection, destination: string): CopiedFile[] {
    const added = [...entriesOf(selection)]
      .filter(({ type, path }) => type === 'file' && !path.includes('node_modules/'))
      .map((entry) => this.#add(toText(entry.path), () => this.#textOf(entry), destination));
    const [only, ...others] = selection.matches;
    const isRenamed = only?.entry.type === 'file' && others.length === 0 && /[^/.]$/.test(destination);
    if (isRenamed) this.#add(destination, () => this.#textOf(only.entry));
    this.hasEmptyWildcard ||= !only;
    return added;
  }

  addText(path: string, text: string): void {
    this.#add(path, () => text);
  }

  /** The audit may run before the files that the build copies are made. */
  addMissing(path: string): void {
    this.#add(path, () => undefined);
  }

  has(name: string): boolean {
    return this.#named(name).length > 0;
  }

  /**
   * Whether a project's lock file is there. Undefined if the audit cannot see the project: it comes from elsewhere,
   * or the context does not have its manifest yet.
   */
  hasLock(manifest: string, locks: string[]): boolean | undefined {
    if (locks.some((name) => this.has(name))) return true;
    if (!this.has(manifest)) return this.opaque || this.readsContext ? undefined : false;
    return this.read(manifest) === undefined && this.hasEmptyWildcard ? undefined : false;
  }

  /** The text of the file that a path in the stage most likely names: the one that shares the most of its end. */
  read(path: string): string | undefined {
    const wanted = posix.normalize(path.replaceAll('\\', '/')).split('/').reverse();
    const fit = (file: CopiedFile): number => {
      const names = file.path.split('/').reverse();
      const shared = names.findIndex((name, at) => name !== wanted[at]);
      return shared < 0 ? names.length : shared - names.length / 2048;
    };
    // The program `install` is not a project's script of that name.
    const [first, ...others] = this.#named(wanted[0]!).filter(
      ({ isProgram }) => isProgram || !PROGRAM_DIRECTORY.test(path),
    );
    return first && others.reduce((best, file) => (fit(best) > fit(file) ? best : file), first).read();
  }

  #textOf(entry: Entry): string | undefined {
    try {
      return readTextFile(entry.disk.label(entry), this.limits).replace(/^\ufeff/, '');
    } catch (error) {
      if (error instanceof DscError) return undefined;
      throw error;
    }
  }

  #add(path: string, read: CopiedFile['read'], destination = path): CopiedFile {
    const [name, file] = [baseName(path), { path, read, isProgram: PROGRAM_DIRECTORY.test(destination) }];
    if (!this.#byName.get(name)?.push(file)) this.#byName.set(name, [file]);
    return file;
  }

  /** From the nearest stage that has any. */
  #named(name: string): CopiedFile[] {
    let files = this.#byName.get(name);
    for (let stage = this.parent; stage && !files; stage = stage.parent) files = stage.#byName.get(name);
    return files ?? [];
  }
}
