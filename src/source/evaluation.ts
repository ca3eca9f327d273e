import { throwIfInterrupted } from '../base/errors.js';

import { byContextAndPath, checksumOf, partHash } from './checksum.js';
import type { Entry } from './context/disk.js';
import type { Hasher } from './context/hasher.js';
import { entriesOf, type Selection, type Selector } from './context/select.js';
import type { Part } from './parts.js';
import type { Plan } from './plan/types.js';
import { atLine } from './text.js';

export interface SelectedPart {
  part: Part;
  /** One for each of its reads. */
  selections: Selection[];
  /** All that it reads, sorted by context and path. */
  inputs: Entry[];
}

export interface HashedPart extends SelectedPart {
  hash: string;
}

export function selectPart(part: Part, selector: Selector, plan: Plan | undefined): Selection[] {
  return atLine(plan?.file ?? '', part.line, () => part.reads.map((read) => selector.select(read)));
}

export function selectParts(
  parts: Part[],
  selector: Selector,
  plan: Plan | undefined,
  signal?: AbortSignal,
): SelectedPart[] {
  return parts.map((part) => {
    throwIfInterrupted(signal);
    const selections = selectPart(part, selector, plan);
    const inputs = new Set<Entry>();
    for (const selection of selections) for (const entry of entriesOf(selection)) inputs.add(entry);
    return { part, selections, inputs: [...inputs].sort(byContextAndPath) };
  });
}

/** Reads what has not been read of the parts' inputs. `hasher` has been given their files. */
export async function readInputs(
  parts: SelectedPart[],
  plan: Plan | undefined,
  fullPermissions: boolean,
  hasher: Hasher,
): Promise<void> {
  const file = plan?.file ?? '';
  for (const { part, inputs } of parts) {
    atLine(file, part.line, () => {
      for (const entry of inputs) {
        if (entry.type === 'file' || entry.content !== undefined) continue;
        if (entry.type === 'symlink') entry.disk.targetOf(entry);
        else if (entry.type !== 'directory' || fullPermissions) entry.disk.describe(entry);
      }
    });
  }
  const unreadable = await hasher.finish();
  if (!unreadable) return;
  const { line, text } = parts.find(({ inputs }) => inputs.includes(unreadable.file))!.part;
  throw unreadable.error.at(line === undefined ? text : `${file}:${line}`);
}

export function hashParts(
  selected: SelectedPart[],
  plan: Plan | undefined,
  hashing: Parameters<typeof partHash>[2],
): { parts: HashedPart[]; checksum: string } {
  const parts = selected.map((one) => ({ ...one, hash: partHash(one.part, one.inputs, hashing) }));
  return { parts, checksum: checksumOf(parts, plan) };
}
