// This folder follows the steps of the stages that the image copies from, to learn which source files pass through.
import { posix } from 'node:path';
import type { ByteString } from '../../../../base/bytes.js';
import { splitPath } from '../../../../formats/tar/path.js';
import { hasFlag } from '../../../../source/dockerfile/instruction.js';
import { copiedStage } from '../../../../source/plan/stages.js';
import type { Stage } from '../../../../source/plan/types.js';
import type { Build } from '../build.js';
import { chainOf, type Chain, type OwnStep } from '../chain.js';
import { Destination, treePath } from '../files/destination.js';
import { localExpectation, type Expectation, type Expected } from '../files/expected.js';
import { stageExpectation } from './from-stage.js';
import { PERMISSION_BITS } from '../files/mode.js';
import type { OwnHistory } from '../history/own-history.js';
import { ownerFor, ownerOf, type Owner } from '../files/owner.js';
import { effectOf } from './run-effect.js';
import { isWithin, joinPath } from '../snapshots.js';
import { stageBaseOf } from './stage-base.js';
import { StageFiles, type StagedFile } from './stage-files.js';
import { transferOf, type Transfer } from '../files/transfer.js';

/** A builder mounts its own files over these during a RUN, and may leave empty ones behind. */
const MOUNT_POINTS = [
  'etc/hosts',
  'etc/hostname',
  'etc/resolv.conf',
  'etc/mtab',
  '.dockerenv',
  'run/.containerenv',
  'dev',
  'proc',
  'sys',
];
/** Bounds the work, since each stage can double the files of the one before it. */
const MOST_FILES = 2_000_000;

const reasonOf = ({ step: { instruction } }: OwnStep): string =>
  `the ${instruction.keyword} of line ${instruction.line} may have changed it`;

function stagedFile(item: Expected, transfer: Transfer, owner: Owner, mayHaveMoved: boolean): StagedFile {
  const staged = {
    ...item.staged,
    first: item.staged?.first ?? item,
    owner: ownerFor(item, owner),
    mayHaveMoved: mayHaveMoved || (item.staged?.mayHaveMoved ?? false),
  };
  // A later --chown may clear the setuid bit.
  const modes = item.modes.map(({ bits, known }) => ({ bits, known: known & PERMISSION_BITS }));
  const doubt =
    item.doubt ?? transfer.sourceDoubt ?? (transfer.mixesUnlisted ? reasonOf(transfer.own) : undefined);
  return { ...item, modes, doubt, staged };
}

export class Stages {
  /** The steps of these stages that copy from this machine. */
  readonly localSteps: OwnStep[] = [];
  readonly #files = new Map<Stage, StageFiles>();
  /** By name and content: the last line that copies such a file to where an unseen link may lead elsewhere. */
  readonly #lastLines = new Map<string, number>();
  #work = 0;

  constructor(
    private readonly build: Build,
    private readonly history: OwnHistory,
  ) {}

  /** What a COPY or ADD of any stage takes. */
  async expectationOf(own: OwnStep): Promise<Expectation> {
    const stage = copiedStage(this.build.plan, own.step);
    if (!stage) return localExpectation(this.build, own);
    if (!this.#files.has(stage)) this.#files.set(stage, await this.#run(chainOf(this.build, stage)));
    const files = this.#files.get(stage)!;
    this.#work += files.files.size;
    return this.#work > MOST_FILES ? { items: [], unlisted: [''] } : stageExpectation(this.build, own, files);
  }

  /** Whether a later step may have replaced a file by this one, through a link that dsc cannot see. */
  mayHaveReplaced({ staged }: Expected, name: ByteString, content: string): boolean {
    return (
      staged !== undefined &&
      (this.#lastLines.get(`${name}/${content}`) ?? 0) > staged.first.own.step.instruction.line
    );
  }

  async #run(chain: Chain): Promise<StageFiles> {
    const files = new StageFiles(stageBaseOf(this.build, this.history, chain));
    let shell: string | undefined;
    for (const own of chain.steps) {
      const { keyword, words } = own.step.instruction;
      if (keyword === 'SHELL') shell = words[0];
      else if (keyword === 'RUN') this.#runCommand(files, own, shell);
      else if (keyword === 'WORKDIR') this.#makeWorkdir(files, own.workdir);
      else if (keyword === 'VOLUME')
        for (const { text } of own.step.words) files.addPossibleDirectory(treePath(posix.resolve('/', text)));
      else if (['COPY', 'ADD', 'FROM'].includes(keyword)) await this.#copy(files, own, chain.fromNothing);
    }
    return files;
  }

  #makeWorkdir(files: StageFiles, { path, doubt }: OwnStep['workdir']): void {
    if (doubt) files.unlisted.add('');
    else if (!files.hasObstacle(treePath(path), 'directory')) files.addDirectory(treePath(path));
  }

  #runCommand(files: StageFiles, own: OwnStep, shell: string | undefined): void {
    const effect = effectOf(own, shell);
    if (!effect) {
      files.update('', (file) => ({ ...file, staged: { ...file.staged, laterRun: own } }));
      files.unlisted.add('');
      return;
    }
    for (const path of own.step.instruction.flags.length > 0 ? [''] : MOUNT_POINTS) files.unlisted.add(path);
    for (const path of effect.changed) files.forget(treePath(path), reasonOf(own));
    for (const path of effect.directoriesMade) files.addPossibleDirectory(treePath(path));
    const modes = [{ bits: 0, known: 0 }];
    for (const path of effect.attributesChanged)
      files.update(treePath(path), (file) => ({ ...file, modes, staged: { ...file.staged, owner: {} } }));
  }

  async #copy(files: StageFiles, own: OwnStep, fromNothing: boolean): Promise<void> {
    const { build } = this;
    const transfer = transferOf(build, own, await this.expectationOf(own));
    if (!copiedStage(build.plan, own.step)) this.localSteps.push(own);
    if (transfer.destinationDoubt) return files.forget('', transfer.destinationDoubt);

    const destination = new Destination(own, files);
    const placed = transfer.items.map((item) => [destination.of(item), item] as const);
    const ignoresDirectory =
      hasFlag(own.step.instruction, 'link') && destination.isDirectory !== destination.isWrittenAsDirectory;
    if (
      placed.some(([path, { type, single }]) => files.hasObstacle(path, type) || (single && ignoresDirectory))
    )
      return files.forget('', reasonOf(own));

    const mayHaveLinks = !fromNothing || files.unlisted.size > 0;
    const mayBeDirectory = !destination.isDirectory && files.mayHave(destination.path);
    const isListed = !transfer.sourceDoubt && !build.evaluation.recipe.ignorePaths?.length;
    for (const folder of isListed ? transfer.unlisted : [''])
      files.forget(joinPath(destination.path, folder), reasonOf(own));
    const owner = await ownerOf(build, own, undefined);
    for (const [path, item] of placed) {
      const file = stagedFile(item, transfer, owner, item.single && mayBeDirectory);
      // Builders do not agree on which of two sources with one name comes last.
      if (files.files.get(path)?.own === own) file.doubt ??= 'two sources of one step have this name';
      if (MOUNT_POINTS.some((point) => isWithin(path, point)))
        file.doubt ??= 'builders mount their own file over it';
      if (item.single && mayBeDirectory) files.unlisted.add(path);
      if (mayHaveLinks)
        this.#lastLines.set(`${splitPath(path)[1]}/${item.content}`, own.step.instruction.line);
      files.add(path, file);
    }
    if (!files.at(destination.path)) files.addPossibleDirectory(destination.path);
  }
}
