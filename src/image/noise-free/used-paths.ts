// A file in a cache is no leftover if the image itself points to it (SPEC.md, "Used paths").
import { toByteString, type ByteString } from '../../base/bytes.js';
import { arrayOr, objectOr, stringOr, type Json, type JsonObject } from '../../base/json.js';
import { enforceLimit, type Limits } from '../../base/limits.js';
import { splitPath } from '../../formats/tar/path.js';
import { leftoverAt } from '../../noise/leftovers.js';
import type { ImageContent } from '../result.js';
import type { TreeNode } from '../tree/node.js';
import { followLinks } from '../tree/tree.js';

/** These tell a tool where to keep its cache, which is no use of what the cache contains. */
const CACHE_VARIABLES = new Set([
  'cargo_home',
  'composer_cache_dir',
  'conda_pkgs_dirs',
  'gem_spec_cache',
  'gocache',
  'node_compile_cache',
  'npm_config_cache',
  'npm_config_logs_dir',
  'npm_config_store_dir',
  'pip_cache_dir',
  'uv_cache_dir',
  'yarn_cache_folder',
]);
const SEPARATORS = /[ \t\r\n:;,=|&<>()`]+/;
const QUOTES = /["'\\]/g;
const LEADING_VARIABLE = /^(?:~|\$(\w+)|\$\{(\w+)\})(?=\/|$)/;
const WILDCARD = /[*?[{$]/;
/** No system call takes a longer path. */
const MAX_PATH = 4096;
const FREE_BYTES_PER_LINK = 1024;

/** Every program writes there, so to name it says nothing about the package manager's logs. */
const SHARED_LOG_DIRECTORY = 'var/log';
/** fontconfig gives each cache more names of this form, so that its older versions find it. */
const FONT_CACHE_ALIAS = /\.cache-\d+$/;

export class UsedPaths {
  readonly #named = new Set<ByteString | undefined>();
  readonly #fileNames = new Set<ByteString>();
  /** The files directly in these directories are used. */
  readonly #withFiles = new Set<ByteString | undefined>();
  /** The directories directly in these are used. */
  readonly #withDirectories = new Set<ByteString | undefined>();
  readonly #volumes = new Set<ByteString | undefined>();

  /** A few long links or variables can stand for very many bytes. */
  #bytesResolved = 0;

  constructor(
    private readonly root: TreeNode,
    private readonly limits: Limits,
  ) {}

  hasFile(path: ByteString): boolean {
    const [parent, name] = splitPath(path);
    return this.#named.has(path) || this.#fileNames.has(name) || this.#withFiles.has(parent);
  }

  /** Whether this is a directory of leftovers in which everything counts. */
  hasDirectory(path: ByteString): boolean {
    const used = this.#named.has(path) || this.#withDirectories.has(splitPath(path)[0]);
    return used && leftoverAt(path, 'directory') !== undefined;
  }

  /** A new volume gets its owner and mode from this directory. Without it, the volume would belong to root. */
  isVolume(path: ByteString): boolean {
    return this.#volumes.has(path);
  }

  addVolume(path: ByteString): void {
    this.#volumes.add(this.#resolve(path));
  }

  /** Add the words of the config first. */
  addLink(link: ByteString): void {
    this.#bytesResolved -= FREE_BYTES_PER_LINK;
    const target = this.#resolve(link);
    if (target === undefined) return;
    const [[folder, name], [targetFolder, targetName]] = [splitPath(link), splitPath(target)];
    if (folder === targetFolder && FONT_CACHE_ALIAS.test(name) && !this.#fileNames.has(name)) return;
    this.#named.add(target);
    // A link that keeps the name only moves a directory, as /root/.gradle does in Gradle's image.
    if (targetName === name) return;
    this.#withFiles.add(target);
    this.#withDirectories.add(target);
  }

  /** A word of the config, which a shell may read. */
  addWord(word: ByteString, workingDirectory: ByteString): void {
    if (word === '' || word.length > MAX_PATH) return;
    // The name alone is enough, since a command can change its directory first.
    this.#fileNames.add(splitPath(word)[1]);
    const wildcard = word.search(WILDCARD);
    const literal = wildcard < 0 ? word : splitPath(word.slice(0, wildcard))[0];
    const path = this.#resolve(word.startsWith('/') ? literal : `${workingDirectory}/${literal}`);
    this.#named.add(path);
    if (wildcard >= 0 || path !== SHARED_LOG_DIRECTORY) this.#withFiles.add(path);
  }

  #resolve(path: ByteString): ByteString | undefined {
    const spend = (bytes: number): true => {
      enforceLimit(this.limits, 'noise-paths', (this.#bytesResolved += bytes));
      return true;
    };
    spend(path.length);
    return followLinks(this.root, path, {
      child: (directory, name) => directory.children?.get(name),
      follow: (link, { attributes }) => spend(link.length + attributes.linkTarget.length),
    })?.join('/');
  }
}

function addLinkTargets(used: UsedPaths, directory: TreeNode, prefix: ByteString): void {
  for (const [name, child] of directory.children ?? []) {
    if (child.children) addLinkTargets(used, child, `${prefix}${name}/`);
    else if (child.attributes.type === 'symlink') used.addLink(prefix + name);
  }
}

const textOf = (value: Json | undefined): ByteString => toByteString(stringOr(value) ?? '');

/** Go reads a single string as a list of one. */
const textsOf = (value: Json | undefined): ByteString[] =>
  (typeof value === 'string' ? [value] : arrayOr(value)).map(textOf);

function variablesOf(config: JsonObject): [name: ByteString, value: ByteString][] {
  return textsOf(config.Env).flatMap((line) => {
    const equals = line.indexOf('=');
    return equals < 0 ? [] : [[line.slice(0, equals), line.slice(equals + 1)]];
  });
}

/** The whole text, and each part of it that could be a path. */
function wordsOf(text: ByteString): ByteString[] {
  const words = text.replace(QUOTES, '').split(SEPARATORS);
  const afterFlags = words.flatMap((word) => /^[-@][^/]*(\/.*)$/s.exec(word)?.[1] ?? []);
  return [text, ...words, ...afterFlags];
}

function addConfig(used: UsedPaths, config: JsonObject): void {
  const variables = variablesOf(config);
  const values = new Map(variables);
  const homes = ['/root', `/home/${textOf(config.User).split(':')[0]}`];
  const expansionsOf = (word: ByteString): ByteString[] => {
    const found = LEADING_VARIABLE.exec(word);
    if (!found) return [word];
    const name = found[1] ?? found[2] ?? 'HOME';
    const starts = values.has(name) ? [values.get(name)!] : name === 'HOME' ? homes : [''];
    return starts.map((start) => start + word.slice(found[0].length));
  };
  const texts = [
    ...[config.Entrypoint, config.Cmd, config.Shell, objectOr(config.Healthcheck).Test].flatMap(textsOf),
    ...variables.filter(([name]) => !CACHE_VARIABLES.has(name.toLowerCase())).map(([, value]) => value),
  ];
  const workingDirectory = textOf(config.WorkingDir).slice(0, MAX_PATH);
  used.addWord(workingDirectory, '');
  for (const word of new Set(texts.flatMap(wordsOf)))
    for (const expanded of expansionsOf(word)) used.addWord(expanded, workingDirectory);
  for (const volume of Object.keys(objectOr(config.Volumes))) used.addVolume(toByteString(volume));
}

/** What the symbolic links of the final tree lead to, and what the config names. */
export function findUsedPaths({ root, normalConfig }: ImageContent, limits: Limits): UsedPaths {
  const used = new UsedPaths(root, limits);
  addConfig(used, objectOr(normalConfig.config));
  addLinkTargets(used, root, '');
  return used;
}
