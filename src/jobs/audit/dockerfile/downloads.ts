// Follows the downloads of a whole build, since a later command, step or stage may check them.
import type { Stage, Step } from '../../../source/plan/types.js';
import { isUnknown } from '../../../source/shell/arguments.js';
import type { Command } from '../../../source/shell/commands.js';
import { baseName, matchesPattern, resolvePath } from '../../../source/shell/paths.js';
import { UNKNOWN } from '../../../source/shell/syntax.js';
import { fetchesOf, isFetcher, verifies, type Fetch } from './fetchers.js';
import { pathsNamedBy } from './footprint.js';
import { shownUrl, type Place, type Placed, type Problem } from './problem.js';

interface Download extends Fetch {
  place: Place;
  /** Absent for an ADD. */
  command?: Command;
  /** Its finding, unless something checks it. */
  problem: Problem;
  /** `fetched`: against a checksum or signature that is downloaded too, and so can change with it. */
  checked?: 'fixed' | 'fetched';
  /** Whether it is the checksum, signature or key that a check uses. */
  isProof?: boolean;
}

const MOVES =
  /(?<![a-z])(?:latest|master|main|head|trunk|develop|nightly|current|snapshot|lts)(?![a-z])|setup_\d+\.x/i;
const HAS_VERSION = /\d[._]\d|\d{6}|\/v?\d+\.x\/.*\d|\0/;
const HAS_COMMIT = /(?<![0-9a-f])[0-9a-f]{40}(?:[0-9a-f]{24})?(?![0-9a-f])/;
const IS_LOCAL = /^(?:\w+:\/\/)?(?:localhost|127\.|0\.0\.0\.0|\[::1\])/;
const IS_KEY = /(?:\.(?:asc|gpg|key|pub|pem)|\/gpg(?:key)?|GPG-KEY[\w.-]*|\/KEYS)$/;
const IS_PROOF = /\.(?:sha\d*(?:sum)?|md5|asc|sig|minisig)(?:\.txt)?$|sums?(?:256|512)?(?:\.txt)?$/i;
const MOST_OPEN = 200;

/** Whether the URL is meant to give something new over time. The host's name does not count. */
function moves(url: string): boolean {
  const path = url.slice(0, 2000).replace(/^(?:\w+:\/\/)?[^/\0]*/, '');
  // Debian's pools have a `main`, and their files never change.
  return MOVES.test(path.replace('/pool/main/', '/')) || !HAS_VERSION.test(path);
}

/** The URL if it can be printed whole, for a fix. */
const pasted = (url: string): string => (shownUrl(url) === url && /^https?:/.test(url) ? url : 'URL');
const subjectOf = (url: string, { program }: Command): string =>
  url === UNKNOWN ? `what ${program} fetches` : shownUrl(url);

function unchecked({ url, file }: Fetch, command: Command): Problem {
  const isSure = moves(url) && !IS_KEY.test(url);
  return {
    rule: 'unchecked-download',
    severity: isSure && command.certain ? 'error' : 'warning',
    message: `${subjectOf(url, command)} is downloaded without a checksum, ${isSure ? 'and its URL names no version' : 'so it can change'}`,
    fix: `${isSure ? '# Use the URL of one version:\n' : ''}ADD --checksum=sha256:DIGEST ${pasted(url)} FILE`,
    footprint: { paths: file === undefined ? [] : [resolvePath(command.cwd, file)], words: wordsOf(file) },
  };
}

const wordsOf = (file = ''): string[] => (baseName(file).length > 3 ? [baseName(file)] : []);

function runUnchecked({ url, command, problem }: Download, { program, certain }: Command): Problem {
  const isPowerShell = ['iex', 'invoke-expression', 'powershell', 'pwsh'].includes(program);
  const interpreter = ['eval', 'source', '.'].includes(program) ? '.' : program;
  const [file, run] = isPowerShell ? ['install.ps1', 'powershell -File'] : ['/tmp/install', interpreter];
  return {
    rule: 'download-to-shell',
    severity: certain ? 'error' : 'warning',
    message: `${subjectOf(url, command!)} is run by ${program} without a checksum, and can change`,
    fix: `ADD --checksum=sha256:DIGEST ${pasted(url)} ${file}\nRUN ${run} ${file}`,
    footprint: problem.footprint,
  };
}

/** Whether a command, or one that feeds it, names the downloaded file. */
function mentions(command: Command, { file, command: fetcher }: Download): boolean {
  if (fetcher && command.takes.includes(fetcher)) return true;
  const name = baseName(file ?? '');
  const words = [command, ...command.takes].flatMap(({ args }) =>
    args.flatMap((arg) => arg.split(/[\s'"]+|^\*(?=\w)/)),
  );
  return name !== '' && words.some((word) => word !== '*' && matchesPattern(baseName(word), name));
}

export class Downloads {
  readonly #all: Download[] = [];

  /** A remote ADD without `--checksum`. */
  noteAdd(place: Place, url: string, problem: Problem): void {
    const destination = place.step.words.at(-1)?.text ?? '';
    const file = /(?:^|\/)\.?$/.test(destination) ? baseName(url.split('?', 1)[0]!) : destination;
    this.#all.push({ url, file, place, problem });
  }

  note(command: Command, place: Place): void {
    const recent = this.#all.slice(-MOST_OPEN);
    if (verifies(command)) this.#verify(command, place, recent);
    else for (const download of recent) this.#noteUse(download, command);
    for (const fetch of fetchesOf(command)) {
      const isKept = fetch.file === undefined ? command.captured : !/^(?:\/dev\/null|nul)$/i.test(fetch.file);
      if (isKept && !IS_LOCAL.test(fetch.url))
        this.#all.push({ ...fetch, place, command, problem: unchecked(fetch, command) });
    }
  }

  get problems(): Placed[] {
    return this.#all.flatMap(({ url, place, problem, checked, isProof, command }): Placed[] => {
      if (
        checked === 'fixed' ||
        isProof ||
        (command && HAS_COMMIT.test(url) && problem.rule !== 'download-to-shell')
      )
        return [];
      if (!checked) return [{ ...place, problem }];
      const message = `${shownUrl(url)} names no version, and its checksum or signature is downloaded too, so both can change`;
      return moves(url) ? [{ ...place, problem: { ...problem, severity: 'warning', message } }] : [];
    });
  }

  /** What a download is piped to, unpacked to or moved to tells what it is, and where it ends up. */
  #noteUse(download: Download, command: Command): void {
    const { command: fetcher, problem } = download;
    if (fetcher && command.runs.includes(fetcher)) download.problem = runUnchecked(download, command);
    else if (['gpg', 'apt-key'].includes(command.program) && fetcher && command.takes.includes(fetcher))
      problem.severity = 'warning';
    else if (
      problem.footprint &&
      !isFetcher(command) &&
      /^(?:tar|bsdtar|unzip|mv|cp|install|tee)$/.test(command.program) &&
      mentions(command, download)
    ) {
      const [named, last = '.'] = [pathsNamedBy(command), command.args.at(-1)];
      const unpacks = /tar|unzip/.test(command.program);
      const target = resolvePath(command.cwd, unpacks ? '.' : last);
      problem.footprint.paths.push(...(unpacks && named.length > 0 ? named : target === '/' ? [] : [target]));
      if (command.program === 'tee') download.file ??= last;
    }
  }

  #verify(command: Command, { stage, step }: Place, recent: Download[]): void {
    const open = recent.filter(({ checked, isProof }) => !checked && !isProof);
    const named = open.filter((download) => mentions(command, download));
    const isProof = (one: Download): boolean =>
      IS_PROOF.test(one.url) ||
      IS_PROOF.test(one.file ?? '') ||
      (one.file === undefined && isUnknown(one.url) && named.length > 1);
    const proofs = open.filter(
      (one) => (named.includes(one) || one.place.step === step) && (isProof(one) || IS_KEY.test(one.url)),
    );
    const others = (list: Download[]): Download[] => list.filter((one) => !proofs.includes(one));
    // A check that names no download reads the names from a file.
    const subjects = others(named).length > 0 ? others(named) : nearest(others(open), stage, step, command);
    for (const proof of proofs) proof.isProof = true;
    for (const subject of subjects) subject.checked = proofs.length > 0 ? 'fetched' : 'fixed';
  }
}

/** The downloads that a check of unnamed files most likely covers: those of its step, or else of its stage. */
function nearest(open: Download[], stage: Stage, step: Step, { takes }: Command): Download[] {
  const namesAnotherFile = takes.some(
    ({ program, args }) => program === 'echo' && /^[0-9a-f]{32,} +\*?[^\s\0]+$/.test(args.join(' ')),
  );
  if (namesAnotherFile) return [];
  const files = open.filter(({ file, place }) => file !== undefined && place.stage === stage);
  const inStep = files.filter(({ place }) => place.step === step);
  return inStep.length > 0 ? inStep : files;
}
