// Edits Dockerfile text, without a builder.
import { resolveLimits } from '../../dist/lib/base/limits.js';
import { DockerfileEditor } from '../../dist/lib/source/edit/index.js';
import { makePlan } from '../../dist/lib/source/plan/plan.js';

export function editorOf(text) {
  const input = {
    text,
    file: 'Dockerfile',
    builder: 'docker',
    recipe: { context: '.' },
    limits: resolveLimits(),
  };
  return new DockerfileEditor(text, makePlan(input));
}

/** Makes the edits in the last RUN. */
export function editLastRun(text, ...edits) {
  const editor = editorOf(text);
  const { line } = editor.plan.dockerfile.instructions.findLast(({ keyword }) => keyword === 'RUN');
  return editor.apply(edits.map((edit) => ({ line, edit })));
}
