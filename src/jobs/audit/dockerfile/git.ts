// Git sources, in ADD, in a clone and in a package's name.
import { Arguments, isUnknown } from '../../../source/shell/arguments.js';
import type { Command } from '../../../source/shell/commands.js';
import { resolvePath, baseName } from '../../../source/shell/paths.js';
import { shownUrl, spelled, type Place, type Placed, type Problem } from './problem.js';

const GIT_OPTIONS = ['-C', '-c', '--git-dir', '--work-tree'];
const VERB_OPTIONS = [
  '-b',
  '-B',
  '--branch',
  '--revision',
  '--depth',
  '-o',
  '--origin',
  '-c',
  '--config',
  '-j',
  '--jobs',
  '--filter',
  '--reference',
  '--shallow-since',
];

/** A variable that dsc cannot see may well contain one. */
export const isCommit = (ref: string): boolean => /^[0-9a-f]{7,64}$/.test(ref) || isUnknown(ref);

/** A release's tag is meant to stay, though nothing makes it. A branch is meant to move. */
export function unpinnedGit(url: string, ref: string | undefined, fix: string): Problem {
  const isTag = ref !== undefined && (/\d\.\d+(?![\d.]*x)/.test(ref.slice(0, 200)) || isUnknown(ref));
  const follows = ref ? `${spelled(ref)}, which can move` : 'its default branch';
  const message = `${shownUrl(url)} is fetched at ${follows}`;
  return { rule: 'unpinned-git', severity: isTag ? 'warning' : 'error', message, fix };
}

/** The verb is empty for any other program. */
function gitCall({ program, args }: Command): { verb: string; parsed: Arguments } {
  const [verb = '', ...rest] = program === 'git' ? new Arguments(args, GIT_OPTIONS, true).operands : [];
  return { verb, parsed: new Arguments(rest, VERB_OPTIONS) };
}

/** Undefined unless the command is `git clone`. */
export function cloneDirectory(command: Command): string | undefined {
  const { verb, parsed } = gitCall(command);
  const [url = '', name = baseName(url).replace(/\.git$/, '')] = parsed.operands;
  return verb === 'clone' ? resolvePath(command.cwd, name) : undefined;
}

/** Follows the clones of one stage, since a later command or step may check out a commit. */
export class Clones {
  readonly #open: { place: Place; url: string; ref?: string; directory: string; certain: boolean }[] = [];

  /** Returns whether it fetches files. `script` is that of the whole step. */
  note(command: Command, script: string, place: Place): boolean {
    const { verb, parsed } = gitCall(command);
    const { operands } = parsed;
    if (verb === 'clone') {
      const [url = ''] = operands;
      const [ref] = parsed.values('--revision', '-b', '--branch');
      const local = !isUnknown(url) && !/:/.test(url);
      const pinned = parsed.values('--revision').some(isCommit);
      if (!local && !pinned)
        this.#open.push({ place, url, ref, directory: cloneDirectory(command)!, certain: command.certain });
    } else if (['checkout', 'switch', 'reset', 'fetch'].includes(verb)) {
      const ref = operands[verb === 'fetch' ? 1 : 0];
      const last = this.#open.at(-1);
      if (ref !== undefined && isCommit(ref)) this.#open.pop();
      else if (last && ref !== undefined && ref !== 'FETCH_HEAD') last.ref = ref;
    } else if (verb === 'rev-parse' && /\b[0-9a-f]{40}\b|COMMIT|SHA/i.test(script)) {
      // A tag whose commit is checked is as good as pinned.
      this.#open.pop();
    }
    return verb === 'clone' || verb === 'fetch';
  }

  get problems(): Placed[] {
    const fix = 'RUN git clone ... DIRECTORY && git -C DIRECTORY checkout COMMIT';
    return this.#open.map(({ place, url, ref, directory, certain }) => {
      const footprint = { paths: [directory], words: [baseName(directory)] };
      return {
        ...place,
        problem: { ...unpinnedGit(url, ref, fix), footprint, ...(!certain && { severity: 'warning' }) },
      };
    });
  }
}
