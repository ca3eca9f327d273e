export interface Flag {
  /** Without its dashes. */
  name: string;
  /** Absent for `--link`. Its quotes are gone, and its variables are not expanded. */
  value?: string;
}

export interface Heredoc {
  name: string;
  /** With its line ends as they are in the file, and with its leading tabs gone after `<<-`. */
  body: string;
  /** False if the name was quoted. */
  expands: boolean;
}

export interface Instruction {
  /** In capitals. */
  keyword: string;
  /** Its first and last lines, counted from 1. */
  line: number;
  endLine: number;
  /** As written, with continued lines joined, and without the bodies of heredocs. */
  text: string;
  flags: Flag[];
  /**
   * Not expanded. ENV and LABEL have name and value in turn. RUN, CMD and ENTRYPOINT in shell form have one:
   * the command. HEALTHCHECK has its kind and then the same.
   */
  words: string[];
  form: 'shell' | 'json';
  /** What follows the closing bracket of the JSON form, on which builders differ. */
  trailer: string;
  heredocs: Heredoc[];
  /** Of ONBUILD. */
  trigger?: Instruction;
}

export interface Comment {
  line: number;
  /** Without its `#`, and trimmed. */
  text: string;
}

export interface Dockerfile {
  /** The character that continues a line and escapes others. */
  escape: string;
  instructions: Instruction[];
  comments: Comment[];
}
