// The commands with which tools delete their own leftovers.

/** Each pattern is matched against the program and its operands. A path is absolute or starts with `~/`. */
const CLEANERS: [command: RegExp, paths: string[]][] = [
  [/^apt(?:-get)? (?:dist-?clean)$/, ['/var/lib/apt/lists', '/var/cache/apt']],
  [/^apt(?:-get)? clean$/, ['/var/cache/apt']],
  [/^apk cache (?:clean|purge)$/, ['/var/cache/apk']],
  [/^(?:dnf5?|microdnf|tdnf|yum) clean all$/, ['/var/cache/dnf', '/var/cache/libdnf5', '/var/cache/yum']],
  [/^zypper (?:clean|cc)$/, ['/var/cache/zypp']],
  [/^pip cache purge$/, ['~/.cache/pip']],
  [/^uv cache clean$/, ['~/.cache/uv']],
  [/^npm cache (?:clean|clear|rm)$/, ['~/.npm/_cacache']],
  [/^yarn cache clean$/, ['~/.cache/yarn', '/usr/local/share/.cache/yarn']],
  [/^go clean .*-cache\b/, ['~/.cache/go-build']],
  [/^composer (?:clear-?cache|cc)$/, ['~/.cache/composer', '~/.composer/cache']],
];

/** The directories that a command empties. `words` are the program and its arguments. */
export function pathsCleanedBy(words: readonly string[]): string[] {
  const line = words.filter((word) => !word.startsWith('-') || word === '-cache').join(' ');
  return CLEANERS.flatMap(([command, paths]) => (command.test(line) ? paths : []));
}
