/** `proved`: the bytes show it. `likely`: the path or the place suggests it. */
export type Certainty = 'unexplained' | 'likely' | 'proved';

/** One cause, as the catalogue describes it. Its key there is the `cause` of compare and the `rule` of audit. */
export interface Entry {
  title: string;
  /** Default: `likely`. */
  certainty?: Certainty;
  /** Why the files change. */
  reason?: string;
  /** From the root. `*` stays within a name, a leading `**` is any directory, and a directory covers its content. */
  paths?: string[];
  /**
   * `always`: every rebuild changes such a file, unless it is empty. `sometimes`: only with another host, tool or
   * state of a repository. `by-content`: only the bytes tell, so the path alone is no cause.
   */
  varies?: 'always' | 'sometimes' | 'by-content';
  /** Dockerfile text. `...` stands for the step's own command, and FILE for the path of the file. */
  fix: string;
}

export type Entries = Record<string, Entry>;

export interface Cause extends Entry {
  id: string;
  certainty: Certainty;
}
