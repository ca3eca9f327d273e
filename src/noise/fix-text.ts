import { commandOf, withFile, type Edit, type Remedy } from './remedy.js';

const comment = (text: string): string => text.replace(/^/gm, '# ');

function editText(edit: Edit): string {
  switch (edit.kind) {
    case 'remove':
      return `RUN ... && ${commandOf(edit)}`;
    case 'run':
      return edit.when === 'after' ? `RUN ... && ${commandOf(edit)}` : `RUN ${commandOf(edit)} && ...`;
    case 'arg':
    case 'env':
      return `${edit.kind.toUpperCase()} ${edit.name}=${edit.value.includes(' ') ? `"${edit.value}"` : edit.value}`;
    case 'flag':
      return `RUN ... ${edit.command.join(' ')} ${edit.flag} ...`;
    case 'date':
      return comment('Where the stage calls date, write: date -u -d "@$SOURCE_DATE_EPOCH"');
    case 'example':
      return withFile(edit.text, edit.file);
  }
}

/** A remedy as Dockerfile text. `...` stands for the step's own words, and all advice is a comment. */
export function fixText({ note, edits, startup }: Remedy): string {
  return [
    ...(note ? [comment(note)] : []),
    ...edits.map(editText),
    ...(startup ? [comment(`Then run this when the container starts: ${startup}`)] : []),
  ].join('\n');
}
