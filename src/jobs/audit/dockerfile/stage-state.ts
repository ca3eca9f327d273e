// What is known of a stage when one of its steps runs: its variables, directory, shell, files and repositories.
import type { Limits } from '../../../base/limits.js';
import type { Selection } from '../../../source/context/select.js';
import type { Platform } from '../../../source/plan/platform.js';
import type { StageScope } from '../../../source/plan/scope.js';
import { writesFiles } from '../../../source/plan/stages.js';
import type { Step } from '../../../source/plan/types.js';
import type { Command, Surroundings } from '../../../source/shell/commands.js';
import { baseName, resolvePath } from '../../../source/shell/paths.js';
import { UNKNOWN } from '../../../source/shell/syntax.js';
import { isWindowsShell } from '../../../source/shell/windows.js';
import { SNAPSHOTS } from './installers/system.js';
import { ECOSYSTEMS } from './installers/table.js';
import { listOf } from './installers/types.js';
import { StageFiles } from './stage-files.js';

const CONFIGURES_REPOSITORIES = /\.(?:list|sources|repo|conf|sh)$|(?:^|\/)apt\.conf\.d\/|mirrorlist$/;
const MOST_CONFIGURATION_FILES = 20;
const WINDOWS_IMAGE = /windows|nanoserver|servercore|ltsc20\d\d|dotnet[/-]framework/i;
const PROJECTS = Object.values(ECOSYSTEMS).flatMap(({ projects = [] }) => projects);
const MACHINES: Record<string, string> = { amd64: 'x86_64', arm64: 'aarch64' };

export class StageState {
  /** The package managers whose repositories are frozen. */
  readonly snapshots: Set<string>;
  readonly files: StageFiles;
  workdir: string;
  #user: string;
  #windows: boolean;
  #stepsApplied = 0;
  /** For each variable, what it was before each step that set it. */
  readonly #earlierValues = new Map<string, { step: number; value: string | undefined }[]>();

  constructor(
    readonly scope: StageScope,
    private readonly platform: Platform,
    limits: Limits,
    parent?: StageState,
  ) {
    this.snapshots = new Set(parent?.snapshots);
    this.files = new StageFiles(limits, parent?.files);
    this.workdir = parent?.workdir ?? '/';
    this.#user = parent ? parent.#user : 'root';
    this.#windows = parent ? parent.#windows : platform.os === 'windows';
  }

  /** Empty for an argument without a value. Undefined if only the base image knows. */
  variable(name: string): string | undefined {
    if (!/^[A-Za-z_]\w*$/.test(name)) return undefined;
    const { text, doubts } = this.scope.expandBody(`\${${name}}`);
    const fromBase = doubts.some(
      (doubt) => doubt.startsWith('base:') && !doubts.includes(`argument:${doubt.slice('base:'.length)}`),
    );
    if (name === 'HOME' && !text) return ['root', '0'].includes(this.#user) ? '/root' : `/home/${this.#user}`;
    if (!fromBase) return text;
    return text ? text + UNKNOWN : undefined;
  }

  /** As `variable`, but it keeps giving the present values after later steps have changed them. */
  presentVariables(): (name: string) => string | undefined {
    const now = this.#stepsApplied;
    return (name) => {
      const earlier = this.#earlierValues.get(name)?.find(({ step }) => step >= now);
      return earlier ? earlier.value : this.variable(name);
    };
  }

  #keepValuesBefore({ instruction: { keyword }, words }: Step): void {
    const set = words.filter((_, at) => keyword === 'ARG' || (keyword === 'ENV' && at % 2 === 0));
    for (const name of keyword === 'USER' ? ['HOME'] : set.map(({ text }) => text)) {
      if (!this.#earlierValues.has(name)) this.#earlierValues.set(name, []);
      this.#earlierValues.get(name)!.push({ step: this.#stepsApplied, value: this.variable(name) });
    }
    this.#stepsApplied++;
  }

  get surroundings(): Surroundings {
    return {
      cwd: this.workdir,
      windows: this.#windows,
      readFile: (path) => this.files.read(path),
      exists: (path) => this.#lockExists(baseName(path)),
      outputOf: (command) => this.#architecture(command),
    };
  }

  /** Takes in what an instruction sets, and the files that its heredocs make. */
  apply(step: Step): void {
    this.#keepValuesBefore(step);
    const { instruction, words, origins, heredocs: bodies } = step;
    const { keyword, text, heredocs } = instruction;
    const first = words[0]?.text ?? '';
    if (keyword === 'ARG') for (const word of instruction.words) this.scope.declare(word);
    for (let at = 0; keyword === 'ENV' && at < words.length; at += 2)
      this.scope.setEnvironment(words[at]!.text, words[at + 1]!);
    if (keyword === 'WORKDIR') this.workdir = resolvePath(this.workdir, first.replaceAll('\\', '/'));
    if (keyword === 'USER') this.#user = first.split(':', 1)[0]!;
    if (keyword === 'SHELL') this.#windows = isWindowsShell(baseName(instruction.words[0]!));
    if (keyword === 'FROM') {
      this.#windows ||= origins[0]?.kind === 'image' && WINDOWS_IMAGE.test(first);
      this.noteSnapshots(first.replace(/^docker\.io\//, ''));
    }
    if (!writesFiles(instruction)) return;
    for (const written of [text, ...heredocs.map(({ body }) => body)])
      this.noteSnapshots(written.replace(/^[ \t]*#.*/gm, ''));
    for (const [at, body] of bodies.entries()) {
      const destination = words.at(-1)!.text;
      this.files.addText(destination.endsWith('/') ? heredocs[at]!.name : destination, body.text);
    }
    const unpacks = keyword === 'ADD' && words.some((word) => /\.(?:tar|t[gx]z)\b/.test(word.text));
    this.files.opaque ||= unpacks || origins.some(({ kind }) => kind !== 'directory');
  }

  noteSnapshots(text: string): void {
    for (const [manager, pattern] of Object.entries(SNAPSHOTS))
      if (pattern.test(text)) this.snapshots.add(manager);
  }

  addFiles({ instruction, words }: Step, selection: Selection): void {
    const destination = instruction.keyword === 'RUN' ? '' : words.at(-1)!.text;
    const configuring = this.files
      .addSelection(selection, destination)
      .filter(({ path }) => CONFIGURES_REPOSITORIES.test(path) || destination.startsWith('/etc/'));
    for (const { read } of configuring.slice(0, MOST_CONFIGURATION_FILES)) this.noteSnapshots(read() ?? '');
  }

  /** For `if [ -f yarn.lock ]`. Any other file may come from the base image or from a step. */
  #lockExists(name: string): boolean | undefined {
    const project = PROJECTS.find(({ locks }) => listOf(locks).includes(name));
    return project && this.files.hasLock(project.manifest, [name]);
  }

  #architecture({ program, args }: Command): string | undefined {
    const { architecture } = this.platform;
    const line = [program, ...args].join(' ');
    if (!Object.hasOwn(MACHINES, architecture)) return undefined;
    if (line === 'dpkg --print-architecture') return architecture;
    return ['uname -m', 'arch', 'apk --print-arch'].includes(line) ? MACHINES[architecture] : undefined;
  }
}
