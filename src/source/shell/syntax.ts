// The tree that `parseShell` makes of a script.

/** Stands in a word for text that only running the script would tell. */
export const UNKNOWN = '\0';

/** Offsets into the script. `end` is just past the last character. */
export interface Span {
  start: number;
  end: number;
}

export interface VariablePart {
  /** Empty for an expansion that dsc does not work out, such as arithmetic. */
  variable: string;
  quoted: boolean;
  /** Of `${name:-operand}` and the like. */
  operator?: string;
  operand?: Part[];
}

/** `$(...)`, backquotes or `<(...)`. The span includes the brackets. */
export interface Substitution extends Span {
  script: Script;
  quoted: boolean;
}

export type Part = string | VariablePart | Substitution;

export interface Word extends Span {
  parts: Part[];
}

export interface Redirections {
  /** The targets of `<` and `<<<`. */
  inputs: Word[];
  /** Where standard output is sent. */
  outputs: Word[];
  heredoc?: string;
}

export type Construct =
  | { kind: 'simple'; words: Word[] }
  | { kind: 'group'; body: Script; subshell: boolean }
  /** The `else` is a last branch without a condition. */
  | { kind: 'if'; branches: { condition?: Script; body: Script }[] }
  | { kind: 'case'; word: Word; branches: { patterns: Word[]; body: Script }[] }
  | { kind: 'for'; name: string; items: Word[]; body: Script }
  | { kind: 'while'; condition: Script; body: Script }
  | { kind: 'function'; name: string; body: Script };

export type ShellNode = Construct & Span & Redirections;
export type SimpleCommand = Extract<ShellNode, { kind: 'simple' }>;

export interface Pipeline {
  /** What joins it to the pipeline before it. Absent after `;`, `&` or a line end. */
  operator?: '&&' | '||';
  negated: boolean;
  nodes: ShellNode[];
}

export type Script = Pipeline[];
