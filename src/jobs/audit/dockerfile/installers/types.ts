// What the tables of installers say. Lists of words are written as one string, with spaces between the words.

/** A program that installs packages by name. */
export interface Installer {
  programs: string;
  /** The subcommands that install what they name. Commas part them, and `-` is a program without subcommands. */
  installs?: string;
  /** Those that move to the newest versions, even with no package named. */
  upgrades?: string;
  /** Whether only the first name is a package, and the rest are its arguments. */
  runsPackage?: boolean;
  /** The options that take a value. */
  valued?: string;
  /** Whether long options have one dash and any case, as in Go and PowerShell. The table has them as `--lowercase`. */
  singleDash?: boolean;
  /** The options that name a package. */
  packageOptions?: string;
  /** The options that give the version. */
  versionOptions?: string;
  /** With one of these options, nothing new is fetched. */
  frozenBy?: string;
  /** Matches a package with an exact version, and a word that is not a package from a repository. */
  pinned?: RegExp;
  /** What a fix writes after a package's name. Absent if the installer cannot take a version. */
  version?: string;
  /** The other way to pin, or the only one. */
  advice?: string;
  /** Set if the dependencies of a pinned package still move, unless one of the options `lockedBy` is given. */
  dependencies?: { fix: string; lockedBy?: string; except?: RegExp };
  /** Gives the repository of a package that is named by its git URL. */
  gitSource?: (word: string) => { url: string; ref?: string; example: string } | undefined;
}

/** A program that installs the dependencies which a project's manifest lists. */
export interface ProjectInstaller {
  programs: string;
  /** As `Installer.installs`. */
  installs: string;
  /** The subcommands that ignore the lock file. */
  upgrades?: string;
  valued?: string;
  manifest: string;
  /** Matches a manifest that lists any dependency. Default: every manifest does. */
  hasDependencies?: RegExp;
  locks: string;
  /** With one of these options, it fails rather than choose versions. */
  frozenBy?: string;
  /** With one of these, it ignores the lock file. */
  unlockedBy?: string;
  /** The command that installs only from the lock file. */
  strict: string;
}

/** A function that installs packages, in code that an interpreter is given on its command line. */
export interface InstallCall {
  programs: string;
  /** Its first group is the function's name. */
  call: RegExp;
  pinned: RegExp;
  fix: string;
}

/** The installers of one kind of package. Its key in the table makes the rule `unpinned-KEY`. */
export interface Ecosystem {
  /** As in "Rust crates". */
  packages: string;
  /** Where they are installed: absolute paths, in which NAME is the package, or words that such a path contains. */
  into?: string;
  installers?: Installer[];
  projects?: ProjectInstaller[];
  calls?: InstallCall[];
}

export const listOf = (words = ''): string[] => words.split(' ').filter(Boolean);
