// Turning rules off: by flag, and by `# dsc ignore=RULE` or `# dsc global ignore=RULE` in the Dockerfile.
import { DscError } from '../../base/errors.js';
import { shorten } from '../../base/words.js';
import type { Plan } from '../../source/plan/types.js';
import { shown } from '../../source/text.js';
import { RULE_TITLES } from './rules.js';
import type { Finding } from './types.js';

const COMMENT = /^dsc[:\s-]+(global[\s-]+)?ignore\s*[=:\s](.*)$/is;
const WHERE_LISTED = 'docs/audit.md lists the rules.';

/** What follows the list, after a blank, is the author's reason. */
function idsIn(list: string): string[] {
  const pieces = list.split(',').map((piece) => piece.trim());
  const last = pieces.findIndex((piece) => /\s/.test(piece));
  return (last < 0 ? pieces : pieces.slice(0, last + 1)).flatMap((piece) => piece.split(/\s/, 1)[0] || []);
}

export class IgnoredRules {
  readonly warnings: string[] = [];
  readonly #everywhere = new Set<string>();
  /** `LINE RULE`, by the first line of an instruction. */
  readonly #placed = new Set<string>();

  constructor(ids: readonly string[]) {
    for (const id of ids) {
      if (!RULE_TITLES.has(id)) throw new DscError('usage', `there is no rule named ${id}`, WHERE_LISTED);
      this.#everywhere.add(id);
    }
  }

  /** A comment applies to the instruction that it stands in, or else to the next one. */
  readComments({ file, dockerfile: { comments, instructions } }: Plan): void {
    let next = 0;
    for (const { line, text } of comments) {
      const [, global, list] = COMMENT.exec(text) ?? [];
      if (list === undefined) continue;
      while (next < instructions.length && instructions[next]!.endLine < line) next++;
      for (const id of idsIn(list)) {
        if (!RULE_TITLES.has(id)) {
          this.warnings.push(
            shown(`${file}:${line}: there is no rule named ${shorten(id, 80)}. ${WHERE_LISTED}`),
          );
        } else if (global) this.#everywhere.add(id);
        else this.#placed.add(`${instructions[next]?.line} ${id}`);
      }
    }
  }

  covers({ rule, line, madeBy }: Pick<Finding, 'rule' | 'line' | 'madeBy'>): boolean {
    const isOffAt = (at?: number): boolean => at !== undefined && this.#placed.has(`${at} ${rule}`);
    return this.#everywhere.has(rule) || isOffAt(line) || isOffAt(madeBy?.line);
  }
}
