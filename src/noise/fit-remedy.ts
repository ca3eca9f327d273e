// Fits a remedy of the catalogue to one file of one image.
import { isPrintable, literalPath, SET_EPOCH, type Edit, type Remedy } from './remedy.js';

export interface Place {
  /** The absolute path of the file, as text. */
  file?: string;
  /** The directory that a leading `**` stands for, without a trailing slash. Null if the pattern had none. */
  directory?: string | null;
}

const ODD_NAME = 'The path has characters that a Dockerfile cannot contain. Fill it in with a wildcard.';
const EPOCH_IGNORED =
  'SOURCE_DATE_EPOCH is already set. The tool ignores it, or it is not set in the stage that makes the file.';

function placePath(path: string, { file, directory }: Place, mixed: boolean): string[] {
  if (path === 'FILE') return [file && isPrintable(file) ? literalPath(file) : path];
  // Where a cause has files both at fixed places and at any depth, only those of the kind that was found go.
  if (!path.startsWith('**')) return mixed && typeof directory === 'string' ? [] : [path];
  if (directory === null) return mixed ? [] : [`~${path.slice(2)}`];
  return [
    (directory === undefined ? '~' : isPrintable(directory) ? literalPath(directory) : 'DIR') + path.slice(2),
  ];
}

/** Of the choices `{a,b}` in a path of the catalogue, the one that the file has in its path, or else the first. */
function chooseSpelling(path: string, file = ''): string {
  return path.replace(/\{(.*?)\}/g, (_, list: string) => {
    const choices = list.split(',');
    return choices.find((choice) => file.includes(`/${choice}/`)) ?? choices[0]!;
  });
}

function placeEdit(edit: Edit, place: Place): Edit {
  if (edit.kind === 'remove') {
    const mixed = new Set(edit.paths.map((path) => path.startsWith('**'))).size > 1;
    return {
      ...edit,
      paths: edit.paths.flatMap((path) => placePath(chooseSpelling(path, place.file), place, mixed)),
    };
  }
  if (edit.kind !== 'run' && edit.kind !== 'example') return edit;
  const usesFile = /\bFILE\b/.test(edit.kind === 'run' ? edit.command : edit.text);
  return usesFile && place.file ? { ...edit, file: place.file } : edit;
}

const isFor = (edit: Edit, { file }: Place): boolean =>
  file === undefined || edit.kind !== 'arg' || file.includes(edit.ifPathHas ?? '');

/** Whether FILE or DIR is still to be filled in. */
function hasPlaceholder(edit: Edit): boolean {
  if (edit.kind === 'remove') return edit.paths.some((path) => /^(FILE|DIR)/.test(path));
  return edit.kind === 'run' && /\bFILE\b/.test(edit.command) && !(edit.file && isPrintable(edit.file));
}

const withNote = (remedy: Remedy, first: string): Remedy => ({
  ...remedy,
  note: remedy.note ? `${first}\n${remedy.note}` : first,
});

/** Fills in the paths. A remedy in which one is still missing is never automatic. */
export function placeRemedy(remedy: Remedy, place: Place): Remedy {
  const edits = remedy.edits.filter((edit) => isFor(edit, place)).map((edit) => placeEdit(edit, place));
  const placed = {
    ...remedy,
    edits,
    ...(remedy.fallback && { fallback: placeRemedy(remedy.fallback, place) }),
  };
  if (!edits.some(hasPlaceholder)) return placed;
  return { ...(place.file ? withNote(placed, ODD_NAME) : placed), safe: false };
}

/** The remedy for an image that was built with SOURCE_DATE_EPOCH and still has the difference. */
export function despiteEpoch(remedy: Remedy): Remedy {
  const isEpoch = (edit: Edit): boolean => JSON.stringify(edit) === JSON.stringify(SET_EPOCH);
  if (!remedy.edits.some(isEpoch)) return remedy;
  const edits = remedy.edits.filter((edit) => !isEpoch(edit));
  return withNote(remedy.fallback ?? { edits, safe: remedy.safe && edits.length > 0 }, EPOCH_IGNORED);
}

/** The remedy for a member of an archive. What it does to FILE must not be done to the archive. */
export function forMember(remedy: Remedy): Remedy {
  const { fallback, ...rest } = remedy;
  const text = JSON.stringify(rest);
  if (/\bFILE\b/.test(text))
    return { ...(JSON.parse(text.replace(/\bFILE\b/g, 'MEMBER')) as Remedy), safe: false };
  return fallback ? { ...rest, fallback: forMember(fallback) } : remedy;
}
