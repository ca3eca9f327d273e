import { posix } from 'node:path';
import type { ByteString } from '../../../../base/bytes.js';
import { splitPath } from '../../../../formats/tar/path.js';
import { bytesOf } from '../../../../source/text.js';
import type { OwnStep } from '../chain.js';
import type { Expected } from './expected.js';
import { joinPath } from '../snapshots.js';

/** The files of an image or a stage at one moment. */
export interface FileTree {
  /** Where a path leads once its links are followed. */
  resolve(path: ByteString): ByteString;
  at(path: ByteString): { type: string } | undefined;
}

/** A FROM that names a directory copies it to the root. */
export function destinationText({ step }: OwnStep): string {
  return step.instruction.keyword === 'FROM' ? '/' : step.words.at(-1)!.text;
}

/** An absolute path as the trees store it. */
export const treePath = (absolute: string): ByteString => bytesOf(absolute.slice(1));

/** Where a step puts things in one tree, whose links and directories have a say in that. */
export class Destination<Tree extends FileTree = FileTree> {
  readonly path: ByteString;
  /** Whether the step itself says so, with a `/` at the end. */
  readonly isWrittenAsDirectory: boolean;
  readonly isDirectory: boolean;
  readonly #folders = new Map<ByteString, ByteString>();

  constructor(
    own: OwnStep,
    readonly tree: Tree,
  ) {
    const written = destinationText(own);
    this.path = tree.resolve(treePath(posix.resolve(own.workdir.path, written)));
    this.isWrittenAsDirectory = /(^|\/)\.{0,2}$/.test(written);
    this.isDirectory = this.isWrittenAsDirectory || tree.at(this.path)?.type === 'directory';
  }

  of({ relative, single }: Pick<Expected, 'relative' | 'single'>): ByteString {
    if (relative === '' || (single && !this.isDirectory)) return this.path;
    const [folder, name] = splitPath(relative);
    if (!this.#folders.has(folder)) this.#folders.set(folder, this.tree.resolve(joinPath(this.path, folder)));
    return joinPath(this.#folders.get(folder)!, name);
  }
}
