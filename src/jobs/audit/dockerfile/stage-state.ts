// What is known of a stage when one of its steps runs: its variables, its files and its repositories.
import { posix } from 'node:path';
import { toText } from '../../../base/bytes.js';
import { DscError } from '../../../base/errors.js';
import type { Limits } from '../../../base/limits.js';
import type { Entry } from '../../../source/context/disk.js';
import { entriesOf, type Selection } from '../../../source/context/select.js';
import type { StageScope } from '../../../source/plan/scope.js';
import type { Step } from '../../../source/plan/types.js';
import { readTextFile } from '../../../source/read-text.js';

/** Ways of freezing a distribution's repositories, as a Dockerfile or a file that it copies spells them. */
const SNAPSHOTS = {
  apt: /snapshot[\w-]{0,20}\.(?:debian\.org|ubuntu\.com)|APT::Snapshot|repro-sources-list|\bsnapshot ?[=:] ?["']?(?:\d{8}T|\$)|\/\d{8}T\d{6}Z\b|^debian\/snapshot|debuerreotype/i,
  dnf: /versionlock|snapshottime|\/snapshots?\/|vault\.centos\.org|\/vault\/|--releasever[= ]\d{4}\.\d{1,3}\.\d{8}|amazonlinux:2023/i,
};
const CONFIGURES_REPOSITORIES = /\.(?:list|sources|repo|conf|sh)$|(?:^|\/)apt\.conf\.d\//;
const MOST_CONFIGURATION_FILES = 20;

const nameOf = (path: string): string => posix.basename(path);

export class StageState {
  /** The package managers whose repositories are frozen. */
  readonly snapshots: Set<string>;
  /** Whether files have come from where the audit cannot look: another stage, a clone or an archive. */
  opaque: boolean;
  /** By the name that each has in the stage. Undefined stands for a source that is missing from the context. */
  readonly #files = new Map<string, (Entry | undefined)[]>();

  constructor(
    readonly scope: StageScope,
    private readonly limits: Limits,
    private readonly parent?: StageState,
  ) {
    this.snapshots = new Set(parent?.snapshots);
    this.opaque = parent?.opaque ?? false;
  }

  /** Undefined if it is unset or empty, or only the base image knows. */
  variable(name: string): string | undefined {
    return /^[A-Za-z_]\w*$/.test(name) ? this.scope.expandBody(`\${${name}}`).text || undefined : undefined;
  }

  noteSnapshots(text: string): void {
    for (const [manager, pattern] of Object.entries(SNAPSHOTS))
      if (pattern.test(text)) this.snapshots.add(manager);
  }

  /** A mounted file is there for its step only, but a later step that needs it would mount it too. */
  addFiles({ instruction, words }: Step, selection: Selection): void {
    const destination = instruction.keyword === 'RUN' ? '' : words.at(-1)!.text;
    const configuring: Entry[] = [];
    for (const entry of entriesOf(selection)) {
      if (entry.type !== 'file' || entry.path.includes('node_modules/')) continue;
      this.#add(toText(nameOf(entry.path)), entry);
      if (CONFIGURES_REPOSITORIES.test(entry.path) || destination.startsWith('/etc/'))
        configuring.push(entry);
    }
    for (const entry of configuring.slice(0, MOST_CONFIGURATION_FILES))
      this.noteSnapshots(this.textOf(entry));
    const [only, ...others] = selection.matches;
    const renamed = only?.entry.type === 'file' && others.length === 0 && /[^/.]$/.test(destination);
    if (renamed) this.#add(nameOf(destination), only.entry);
  }

  addMissingFile(path: string): void {
    this.#add(nameOf(path), undefined);
  }

  hasFile(name: string): boolean {
    return this.#named(name).length > 0;
  }

  /** The copied file that a path in the stage most likely names: the one that shares the most of its end. */
  fileAt(path: string): Entry | undefined {
    const wanted = posix.normalize(path).split('/').reverse();
    const fit = ({ path: own }: Entry): number => {
      const names = toText(own).split('/').reverse();
      const shared = names.findIndex((name, at) => name !== wanted[at]);
      return shared < 0 ? names.length : shared - names.length / 2048;
    };
    const entries = this.#named(wanted[0]!).flatMap((entry) => entry ?? []);
    return entries.reduce<Entry | undefined>(
      (best, entry) => (best && fit(best) > fit(entry) ? best : entry),
      undefined,
    );
  }

  /** Empty for what is no readable text. */
  textOf(entry: Entry): string {
    try {
      return readTextFile(entry.disk.label(entry), this.limits);
    } catch (error) {
      if (error instanceof DscError) return '';
      throw error;
    }
  }

  #add(name: string, entry: Entry | undefined): void {
    if (!this.#files.get(name)?.push(entry)) this.#files.set(name, [entry]);
  }

  /** From the nearest stage that has any. */
  #named(name: string): (Entry | undefined)[] {
    let files = this.#files.get(name);
    for (let state = this.parent; state && !files; state = state.parent) files = state.#files.get(name);
    return files ?? [];
  }
}
