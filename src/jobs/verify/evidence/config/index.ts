// This folder checks the image's config against the Dockerfile.
import { shorten } from '../../../../base/words.js';
import type { Build } from '../build.js';
import { checkLeftoverSettings } from './leftovers.js';
import type { Claim } from './types.js';
import { claimsOf } from './claims.js';
import type { Findings } from '../findings.js';
import type { OwnHistory } from '../history/own-history.js';

const quoted = (text: string): string => JSON.stringify(shorten(text, 200));

/** Checks each field of the config as the last instruction leaves it. */
export function checkConfig(build: Build, history: OwnHistory, findings: Findings): void {
  const claims = new Map<string, Claim>();
  // A name that is not known may be that of another variable or label.
  const overriding = new Map<string, string>();
  for (const own of build.steps) {
    const { instruction, words } = own.step;
    if (instruction.keyword === 'ENTRYPOINT' && claims.get('Cmd')?.own.stage !== own.stage)
      claims.delete('Cmd');
    const doubt =
      /^(ENV|LABEL)$/.test(instruction.keyword) && build.doubtOf(words.filter((_, at) => at % 2 === 0));
    if (doubt) overriding.set(instruction.keyword, doubt);
    for (const [field, claim] of claimsOf(build, own)) claims.set(field, claim);
  }
  for (const [field, { own, found, wanted, matches, doubt }] of claims) {
    const { line, keyword } = own.step.instruction;
    const reason = matches ? undefined : (own.doubt ?? doubt() ?? overriding.get(keyword));
    if (matches) findings.agree();
    else if (reason) findings.skip(line, reason);
    else if (found === undefined)
      findings.contradict(line, `the image does not have ${shorten(field, 200)}`, { field });
    else
      findings.contradict(
        line,
        `${shorten(field, 200)} is ${quoted(found)} in the image, not ${quoted(wanted)}`,
        { field },
      );
  }
  checkLeftoverSettings(build, history, claims, findings);
}
