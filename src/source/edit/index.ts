// This folder edits a Dockerfile: it puts the remedies of the catalogue into the right steps, in the file's own style.
import type { DockerfileEditor } from './editor.js';
import type { LineChange } from './types.js';
import { unprovedEdits, type Prediction } from './unproved.js';

export { DockerfileEditor } from './editor.js';
export type { LineChange, StepEdit } from './types.js';

/** The lines to replace for these audit findings. Empty if no edit is safe without a build. */
export function suggestChanges(editor: DockerfileEditor, findings: Prediction[]): LineChange[] {
  return editor.changes(findings.flatMap((finding) => unprovedEdits(editor, finding)));
}
