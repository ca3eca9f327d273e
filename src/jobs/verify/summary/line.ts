// One line of the file summary: its key and its value (SPEC.md, "The summary").
import { byCodeUnit, toByteString, toText, type ByteString } from '../../../base/bytes.js';
import { FieldHash } from '../../../base/hash.js';
import { addNode, attributesKey } from '../../../image/tree/attributes.js';
import type { Attributes } from '../../../image/tree/node.js';
import { filesIn, hiddenWrites, withAllBelow, type WrittenPath } from './written.js';

/** A line covers one path, the files directly in a directory, or a directory with all that is below it. */
export type Scope = 'path' | 'files' | 'all';

export interface Value {
  /** Of what the finished image has: `MODE UID:GID HASH` for a path, a hash for the other scopes, or one of the two words below. */
  state: string;
  /** A hash of the versions that later layers hide, if there are any. */
  hidden?: string;
}

/** The build deleted it from the base image. */
export const DELETED = 'deleted';
/** The build made it and deleted it again. */
export const TEMPORARY = 'temporary';

const HASH_LENGTH = 8;
const SUFFIXES: Record<Scope, string> = { path: '', files: '/*', all: '/**' };
// eslint-disable-next-line no-control-regex
const SPELLED_OUT = /[\x00-\x1f\x7f*\\]/g;

export function keyOf(path: ByteString, scope: Scope): string {
  const safe = path.replace(SPELLED_OUT, (byte) => `\\x${byte.charCodeAt(0).toString(16).padStart(2, '0')}`);
  return (path && `/${toText(safe)}`) + SUFFIXES[scope];
}

export function parseKey(key: string): { path: ByteString; scope: Scope } {
  const scope = key.endsWith(SUFFIXES.all) ? 'all' : key.endsWith(SUFFIXES.files) ? 'files' : 'path';
  const safe = toByteString(key.slice(1, key.length - SUFFIXES[scope].length));
  const path = safe.replace(/\\x([0-9a-f]{2})/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  return { path, scope };
}

export const formatValue = ({ state, hidden }: Value): string => (hidden ? `${state} was ${hidden}` : state);

export function parseValue(text: string): Value {
  const [state = '', hidden] = text.split(' was ');
  return { state, hidden };
}

/** The parts of a state of the scope `path`. */
export function parseState(state: string): { mode?: string; owner?: string; hash?: string } {
  const [mode, owner, hash] = state.split(' ');
  return hash ? { mode, owner, hash } : {};
}

const short = (hash: string): string => hash.slice(0, HASH_LENGTH);

/** For a plain file this is how `sha256sum` starts, so that a reviewer can check it. */
function shortHash(attributes: Attributes): string {
  const { type, xattrs, contentHash } = attributes;
  if (type === 'directory' && xattrs.length === 0) return 'dir';
  if (type === 'file' && xattrs.length === 0) return short(contentHash.slice(-64));
  return short(attributesKey({ ...attributes, mode: 0, uid: 0, gid: 0 }));
}

function pathState({ final, writes }: WrittenPath): string {
  if (!final) return writes[0]?.change.before ? DELETED : TEMPORARY;
  const { mode, uid, gid } = final.attributes;
  return `${mode.toString(8)} ${uid}:${gid} ${shortHash(final.attributes)}`;
}

const byPath = (a: WrittenPath, b: WrittenPath): number => byCodeUnit(a.path, b.path);

function filesState(folder: WrittenPath): string {
  const hash = new FieldHash('files');
  for (const file of filesIn(folder).sort(byPath)) {
    const state = pathState(file);
    if (state !== TEMPORARY) hash.add(file.path, state);
  }
  return short(hash.hex());
}

function folderState(folder: WrittenPath): string {
  if (!folder.final) return pathState(folder);
  return short(new FieldHash('folder').add(pathState(folder), folder.final.hash ?? '').hex());
}

function hiddenHash(covered: WrittenPath[]): string | undefined {
  const withHidden = covered.filter((written) => hiddenWrites(written).length > 0);
  if (withHidden.length === 0) return undefined;
  const hash = new FieldHash('hidden');
  for (const written of withHidden.sort(byPath))
    for (const { change } of hiddenWrites(written)) addNode(hash.add(written.path), change.after!);
  return short(hash.hex());
}

export function coveredPaths(written: WrittenPath, scope: Scope): WrittenPath[] {
  return scope === 'path' ? [written] : scope === 'files' ? filesIn(written) : withAllBelow(written);
}

export function valueOf(written: WrittenPath, scope: Scope): Value {
  const state = { path: pathState, files: filesState, all: folderState }[scope](written);
  return { state, hidden: hiddenHash(coveredPaths(written, scope)) };
}
