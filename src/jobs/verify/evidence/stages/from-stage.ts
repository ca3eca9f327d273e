// What a `COPY --from=STAGE` takes out of that stage's files.
import { posix } from 'node:path';
import type { ByteString } from '../../../../base/bytes.js';
import { compileSegment } from '../../../../base/glob/segment.js';
import { splitPath } from '../../../../formats/tar/path.js';
import { hasWildcards } from '../../../../source/context/wildcards.js';
import { hasFlag } from '../../../../source/dockerfile/instruction.js';
import type { Build } from '../build.js';
import type { OwnStep } from '../chain.js';
import { treePath } from '../files/destination.js';
import { withoutExcluded, type Expectation, type Expected } from '../files/expected.js';
import { isWithin } from '../snapshots.js';
import type { StageFiles } from './stage-files.js';

const below = (path: ByteString, folder: ByteString): ByteString =>
  path.slice(folder ? folder.length + 1 : 0);

function pathsMatching(stage: StageFiles, source: ByteString): ByteString[] {
  if (!hasWildcards(source)) return [source];
  const segments = source.split('/').map(compileSegment);
  const matches = (path: ByteString): boolean => {
    const names = path.split('/');
    return path !== '' && names.length === segments.length && names.every((name, at) => segments[at]!(name));
  };
  return [...new Set([...stage.directories, ...stage.files.keys()])].filter(matches).sort();
}

/** Where a source may give more than the stage's known files, as paths from the destination. */
function unlistedOf(stage: StageFiles, source: ByteString, paths: ByteString[]): ByteString[] {
  const isPlain = (path: ByteString): boolean =>
    stage.at(path)?.type !== 'symlink' &&
    !stage.hasObstacle(path, stage.directories.has(path) ? 'directory' : 'file');
  if (!paths.every(isPlain) || source.includes('\\')) return [''];
  if (hasWildcards(source)) {
    const names = source.split('/');
    const first = names.findIndex(hasWildcards);
    const folder = names.slice(0, first).join('/');
    return first < names.length - 1 || stage.mayHave(folder) || !stage.directories.has(folder) ? [''] : [];
  }
  const file = stage.files.get(source);
  if (file?.type === 'file' && !file.doubt && !file.staged.laterRun && !file.staged.mayHaveMoved) return [];
  const unlisted = [...stage.unlisted];
  if (stage.base.mayHaveFiles(source) || unlisted.some((folder) => isWithin(source, folder))) return [''];
  return unlisted.filter((folder) => isWithin(folder, source)).map((folder) => below(folder, source));
}

export function stageExpectation(build: Build, own: OwnStep, stage: StageFiles): Expectation {
  const { instruction, words, heredocs } = own.step;
  if (hasFlag(instruction, 'parents') || heredocs.length > 0) return { items: [], unlisted: [''] };
  const stagePaths = new Map<Expected, ByteString>();
  const unlisted: ByteString[] = [];
  for (const { text } of words.slice(0, -1)) {
    const source = treePath(posix.resolve('/', text));
    const paths = pathsMatching(stage, source);
    unlisted.push(...unlistedOf(stage, source, paths));
    for (const path of paths) {
      const named = stage.files.get(path);
      if (named?.type === 'file')
        stagePaths.set({ ...named, own, relative: splitPath(path)[1], single: true }, path);
      for (const [at, file] of stage.directories.has(path) ? stage.files : []) {
        if (at !== path && isWithin(at, path))
          stagePaths.set({ ...file, own, relative: below(at, path), single: false }, at);
      }
    }
  }
  return {
    items: withoutExcluded(build, own, [...stagePaths.keys()], (item) => stagePaths.get(item)),
    unlisted,
  };
}
