// The programs that download a file, and those that check one.
import { Arguments, isUnknown } from '../../../source/shell/arguments.js';
import type { Command } from '../../../source/shell/commands.js';
import { baseName } from '../../../source/shell/paths.js';
import { listOf } from './installers/types.js';

interface Fetcher {
  programs: string;
  /** The words that must follow the program. */
  subcommand?: RegExp;
  /** The options that take a value, beside those below. */
  valued?: string;
  /** The options that name the URL, and the file to write. */
  url?: string;
  output?: string;
  /** Without `output`, it writes to standard output unless one of these is given. Absent: it always writes a file. */
  savesWith?: string;
  /** With one of these, it keeps nothing or checks the download itself. */
  safeWith?: string;
  /** Whether only words that start with a scheme are URLs, since the program also takes other operands. */
  needsScheme?: boolean;
}

const FETCHERS: Fetcher[] = [
  {
    programs: 'curl',
    valued:
      '-H --header -u --user -A --user-agent -X --request -d --data -x --proxy -m --max-time -w --write-out -b --cookie -c -e ' +
      '-C -E -K -D -F -T -r -z --retry --retry-delay --retry-max-time --connect-timeout --proto --proto-redir --cacert ' +
      '--output-dir --netrc-file --max-redirs --limit-rate --resolve',
    url: '--url',
    output: '-o --output',
    savesWith: '-O --remote-name --remote-name-all',
    safeWith: '-I --head -V --version -T --upload-file',
  },
  {
    programs: 'wget',
    valued:
      '-P --directory-prefix -o -a -t --tries -T --timeout -U --user-agent --header --progress -e -w --user --password -i -A -R',
    output: '-O --output-document',
    safeWith: '--spider -V --version',
  },
  { programs: 'aria2c axel', output: '-o --out', safeWith: '--checksum', needsScheme: true },
  {
    // On Windows, `curl` and `wget` with such options are other names for Invoke-WebRequest.
    programs: 'invoke-webrequest iwr invoke-restmethod irm',
    valued: '--headers --method --useragent --proxy --timeoutsec --erroraction --maximumretrycount',
    url: '--uri',
    output: '--outfile',
    savesWith: '',
  },
  { programs: 'start-bitstransfer', url: '--source', output: '--destination', needsScheme: true },
  {
    programs: 'svn hg',
    subcommand: /^(?:checkout|co|export|clone) /,
    safeWith: '-r --revision --rev -u',
    needsScheme: true,
  },
  { programs: 'downloadstring downloaddata', savesWith: '' },
  { programs: 'downloadfile bitsadmin certutil msiexec', needsScheme: true },
  {
    programs: 'aws gsutil gcloud',
    subcommand: /^(?:s3 |storage |-m )?(?:cp|sync|rsync) \w+:/,
    needsScheme: true,
  },
  {
    programs: 'rpm dnf yum microdnf zypper pacman pip pip3',
    subcommand: /:\/\/\S*\.(?:rpm|zst|whl|zip|tar\.gz)(?: |$)/,
    valued: '-f --find-links -i --index-url --extra-index-url',
    needsScheme: true,
  },
];

export interface Fetch {
  url: string;
  /** As the command names it. Absent if it is written to standard output. */
  file?: string;
}

const isPowerShellOption = (word: string): boolean => /^-(?:uri|outfile|useb\w*)$/i.test(word);

function fetcherOf({ program, args }: Command): Fetcher | undefined {
  const name = ['curl', 'wget'].includes(program) && args.some(isPowerShellOption) ? 'iwr' : program;
  return FETCHERS.find(
    ({ programs, subcommand }) =>
      listOf(programs).includes(name) && (subcommand?.test(args.join(' ').slice(0, 2000)) ?? true),
  );
}

/** A download in a one-line program, as in `php -r "copy('URL', 'FILE');"`. */
const IN_CODE =
  /\b(?:copy|readfile|file_get_contents|urlretrieve)\(\s*['"](https?:[^'"]+)['"](?:\s*,\s*['"]([^'"]+))?/;

function fetchInCode({ program, args, outputs }: Command): Fetch | undefined {
  const [, url, file = outputs[0]] =
    (/^(?:php|python)[\d.]*$/.test(program) && IN_CODE.exec(args.join(' ').slice(0, 2000))) || [];
  return url === undefined ? undefined : { url, file };
}

export const isFetcher = (command: Command): boolean =>
  (fetcherOf(command) ?? fetchInCode(command)) !== undefined;

export function fetchesOf(command: Command): Fetch[] {
  const fetcher = fetcherOf(command);
  if (!fetcher) return [fetchInCode(command) ?? []].flat();
  const { valued, url, output, savesWith, safeWith, needsScheme } = fetcher;
  const hasLongOptions = url === '--uri' || url === '--source';
  const words = command.args.map((word) =>
    hasLongOptions && /^-\w/.test(word) ? `-${word.toLowerCase()}` : word,
  );
  const parsed = new Arguments(
    words,
    [valued, url, output].flatMap((list) => listOf(list)),
  );
  if (parsed.has(...listOf(safeWith))) return [];
  const isUrl = (word: string): boolean =>
    /^(?:https?|ftps?|s3|gs):\/\//.test(word) ||
    (!needsScheme && (isUnknown(word) || /^[\w-]+(?:\.[\w-]+)+(?:\/|$)/.test(word)));
  const named = parsed.values(...listOf(output));
  const saves = savesWith === undefined || parsed.has(...listOf(savesWith));
  // `DownloadFile(url, file)` and `aws s3 cp url file`.
  const last = needsScheme && !isUrl(parsed.operands.at(-1) ?? '') ? parsed.operands.at(-1) : undefined;
  return [...parsed.values(...listOf(url)), ...parsed.operands].filter(isUrl).map((address, at) => {
    const file = named[at] ?? last ?? (saves ? baseName(address.split('?', 1)[0]!) : undefined);
    return { url: address, file: file === '-' || file === undefined ? command.outputs[0] : file };
  });
}

const HASHERS = /^(?:(?:sha\d*|md5|b[23])sum|sha256|sha512|rhash)$/;
/** Each is matched against the whole command line. */
const VERIFIERS = [
  /^gpg2? (?:.* )?(?:--verify|--decrypt)\b/,
  /^(?:gpgv2?|sqv|get-filehash|get-authenticodesignature) /,
  /^(?:cosign|slsa-verifier|sq|signtool|gh attestation) verify/,
  /^(?:minisign|signify) -\w*[VC]/,
  /^openssl (?:dgst|sha\d+) /,
  /^certutil -hashfile /,
  /^rpm(?:keys)? (?:-K|--checksig)/,
  /^php[\d.]* -r .*hash_file/s,
];

/** Whether a command checks a checksum or a signature. One that only prints a checksum does not. */
export function verifies({ program, args, captured }: Command): boolean {
  if (HASHERS.test(program)) return captured || new Arguments(args, ['-a']).has('-c', '--check');
  const line = [program, ...args].join(' ').slice(0, 2000);
  return VERIFIERS.some((pattern) => pattern.test(line));
}
