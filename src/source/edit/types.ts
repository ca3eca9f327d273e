import type { Edit } from '../../noise/remedy.js';

/** Replaces a word as it is written: a package in an install command, or an image after FROM or `from=`. */
export interface Pin {
  kind: 'pin';
  from: string;
  to: string;
}

/** An edit of the instruction that starts on `line`. */
export interface StepEdit {
  line: number;
  edit: Edit | Pin;
}

/** Replaces the lines `line` to `endLine`, counted from 1. `text` includes its line ends. */
export interface LineChange {
  line: number;
  endLine: number;
  text: string;
}
