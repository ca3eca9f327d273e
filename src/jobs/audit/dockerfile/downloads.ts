// Follows the downloads of a whole build, since a later command, step or stage may check them.
import type { Command } from '../../../source/shell/commands.js';
import { baseName, matchesPattern, resolvePath } from '../../../source/shell/paths.js';
import { UNKNOWN } from '../../../source/shell/syntax.js';
import { fetchesOf, verifies, type Fetch } from './fetchers.js';
import { pathsNamedBy } from './footprint.js';
import { shownUrl, type Place, type Placed, type Problem } from './problem.js';

interface Download {
  url: string;
  /** The names that its file has had. None if it was only piped. */
  names: string[];
  place: Place;
  /** Absent for an ADD. */
  command?: Command;
  /** Its finding, unless something checks it. */
  problem: Problem;
  /** `fetched`: against a checksum or signature that is downloaded too, and so can change with it. */
  checked?: 'fixed' | 'fetched';
}

const MOVES =
  /(?<![a-z])(?:latest|master|main|head|trunk|develop|nightly|current|snapshot|lts)(?![a-z])|setup_\d+\.x/i;
const HAS_VERSION = /\d[._]\d|\d{6}|[-_]v?\d+\.(?:tar|tgz|zip)|\/download\/v?\d|\0/;
const HAS_COMMIT = /(?<![0-9a-f])[0-9a-f]{40}(?:[0-9a-f]{24})?(?![0-9a-f])/;
const IS_LOCAL = /^(?:\w+:\/\/)?(?:localhost|127\.|0\.0\.0\.0|\[::1\])/;
const IS_KEY = /(?:\.(?:asc|gpg|key|pub|pem)|\/gpg(?:key)?|GPG-KEY[\w.-]*|\/KEYS)$/;
const IS_PROOF = /\.(?:sha\d*(?:sum)?|md5|asc|sig|minisig)(?:\.txt)?$|sums?(?:256|512)?(?:\.txt)?$/i;
const STATED_SUM = /^[0-9a-f]{32,} +\*?[^\s\0]+$/;
const UNPACKERS = ['tar', 'bsdtar', 'unzip'];
const MOVERS = ['mv', 'cp', 'install', 'tee'];
const MOST_OPEN = 200;
const MOST_NAMES = 10;

/** Whether the URL is meant to give something new over time. The host's name does not count. */
function isMoving(url: string): boolean {
  const path = url.slice(0, 2000).replace(/^(?:\w+:\/\/)?[^/\0]*/, '');
  // Debian's pools have a `main`, and their files never change.
  return MOVES.test(path.replace('/pool/main/', '/')) || !HAS_VERSION.test(path.replaceAll('x86_64', ''));
}

/** The URL if it can be printed whole, for a fix. */
const pasted = (url: string): string => (shownUrl(url) === url && /^https?:/.test(url) ? url : 'URL');
const subjectOf = (url: string, { program }: Command): string =>
  url === UNKNOWN ? `what ${program} fetches` : shownUrl(url);

function unchecked({ url, file }: Fetch, command: Command): Problem {
  const isSure = isMoving(url) && !IS_KEY.test(url);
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
function mentions(command: Command, { names, command: fetcher }: Download): boolean {
  if (fetcher && command.takes.includes(fetcher)) return true;
  // The line `SUM *FILE` of a checksum file is often one argument.
  const words = [command, ...command.takes].flatMap(({ args }) =>
    args.flatMap((arg) => arg.split(/\s\*|[\s'"]/)),
  );
  return words.some((word) => word !== '*' && names.some((name) => matchesPattern(baseName(word), name)));
}

/** What a download is piped to, unpacked to or moved to tells what it is, and where it ends up. */
function noteUse(download: Download, command: Command): void {
  const { command: fetcher, problem } = download;
  const { program, args, cwd, runs, takes } = command;
  if (fetcher && runs.includes(fetcher)) download.problem = runUnchecked(download, command);
  if (fetcher && ['gpg', 'apt-key'].includes(program) && takes.includes(fetcher))
    problem.severity = 'warning';
  const [unpacks, moves] = [UNPACKERS.includes(program), MOVERS.includes(program)];
  if (!(unpacks || moves) || !mentions(command, download)) return;
  const [last = '.'] = moves ? args.slice(-1) : [];
  const named = unpacks ? pathsNamedBy(command) : [];
  const targets = named.length > 0 ? named : [resolvePath(cwd, last)].filter((path) => path !== '/');
  problem.footprint?.paths.push(...targets);
  if (moves && download.names.length < MOST_NAMES) download.names.push(baseName(last));
}

const isProof = ({ url, names }: Download): boolean =>
  [url, ...names].some((name) => IS_PROOF.test(name) || IS_KEY.test(name));

/** The downloads that a check covers. One that names none reads the names from a file, or from a variable. */
function checkedBy(command: Command, { stage, step }: Place, downloads: Download[]): Download[] {
  const named = downloads.filter((download) => mentions(command, download));
  const namesAnotherFile = command.takes.some(({ args }) => STATED_SUM.test(args.join(' ')));
  if (named.length > 0 || namesAnotherFile) return named;
  const files = downloads.filter(({ names, place }) => names.length > 0 && place.stage === stage);
  const inStep = files.filter(({ place }) => place.step === step);
  return inStep.length > 0 ? inStep : files;
}

function noteCheck(command: Command, place: Place, downloads: Download[]): void {
  const proofs = downloads.filter(
    (one) => isProof(one) && (one.place.step === place.step || mentions(command, one)),
  );
  for (const proof of proofs) proof.checked = 'fixed';
  const isStated = command.takes.some(({ args }) => STATED_SUM.test(args.join(' ')));
  for (const download of checkedBy(
    command,
    place,
    downloads.filter((one) => !proofs.includes(one)),
  )) {
    if (download.checked !== 'fixed') download.checked = proofs.length > 0 && !isStated ? 'fetched' : 'fixed';
  }
}

function problemOf({ url, problem, checked }: Download): Problem | undefined {
  if (checked === 'fixed' || (problem.rule === 'unchecked-download' && HAS_COMMIT.test(url)))
    return undefined;
  if (!checked) return problem;
  const message = `${shownUrl(url)} names no version, and its checksum or signature is downloaded too, so both can change`;
  return isMoving(url) ? { ...problem, severity: 'warning', message } : undefined;
}

export class Downloads {
  readonly #all: Download[] = [];

  /** A remote ADD without `--checksum`. */
  noteAdd(place: Place, url: string, problem: Problem): void {
    const names = [url.split('?', 1)[0]!, place.step.words.at(-1)?.text ?? '']
      .map(baseName)
      .filter((name) => /\w/.test(name));
    this.#all.push({ url, names, place, problem });
  }

  note(command: Command, place: Place): void {
    const recent = this.#all.slice(-MOST_OPEN);
    if (verifies(command)) noteCheck(command, place, recent);
    else for (const download of recent) noteUse(download, command);
    for (const fetch of fetchesOf(command)) {
      const { url, file } = fetch;
      const isKept = file === undefined ? command.captured : !/^(?:\/dev\/null|nul)$/i.test(file);
      const names = file === undefined ? [] : [baseName(file)];
      if (isKept && !IS_LOCAL.test(url))
        this.#all.push({ url, names, place, command, problem: unchecked(fetch, command) });
    }
  }

  get problems(): Placed[] {
    return this.#all.flatMap((download) => {
      const problem = problemOf(download);
      return problem ? { ...download.place, problem } : [];
    });
  }
}
