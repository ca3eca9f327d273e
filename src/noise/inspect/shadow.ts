import { toText } from '../../base/bytes.js';
import { shorten } from '../../base/words.js';
import { proved, type Prover } from './finding.js';

export const SHADOW_FILE = /(^|\/)etc\/shadow-?$/;

// An empty day turns ageing off and 0 forces a new password, so neither is a date.
const withoutDay = (line: string): string => line.replace(/^([^:]*:[^:]*:)[1-9]\d*:/, '$1\n');
const userOf = (line = ''): string => shorten(toText(/^[^:]*(?=:)/.exec(line)?.[0] ?? ''), 40);

/** Never quotes the file, which holds password hashes. */
export const proveShadow: Prover = ({ name, a, b }) => {
  if (!SHADOW_FILE.test(name)) return undefined;
  const [one, two] = [a.toString('latin1').split('\n'), b.toString('latin1').split('\n')];
  const longer = one.length >= two.length ? one : two;
  const other = longer.findIndex(
    (_, at) => !(at in one && at in two) || withoutDay(one[at]!) !== withoutDay(two[at]!),
  );
  if (other >= 0)
    return {
      unexplained: `line ${other + 1} (${userOf(one[other] || two[other])}) differs in more than its day`,
    };
  const users = one.filter((line, at) => line !== two[at]);
  const named =
    users
      .slice(0, 3)
      .map((line) => userOf(line))
      .join(', ') + (users.length > 3 ? ' and others' : '');
  return proved('shadow-day', `the day of the last password change of ${named}`);
};
