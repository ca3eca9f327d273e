import { toText } from '../../base/bytes.js';
import { shorten } from '../../base/words.js';
import { PASSWORD_HASH } from '../catalogue/secrets.js';
import { reason, type Explainer } from './finding.js';

export const SHADOW_FILE = /(^|\/)etc\/shadow-?$/;

// An empty day turns password ageing off and 0 forces a new password, so neither is a date.
const withoutDay = (line: string): string => line.replace(/^([^:]*:[^:]*:)[1-9]\d*:/, '$1\n');
/** Keeps the name of the algorithm. */
const withoutHash = (line: string): string =>
  line.replace(PASSWORD_HASH, (hash) => `\n${hash.split('$')[1]}`);
const userOf = (line = ''): string => shorten(toText(/^[^:]*(?=:)/.exec(line)?.[0] ?? ''), 40);

/** Never quotes the file, which contains password hashes. */
export const explainShadow: Explainer = ({ name, a, b }) => {
  if (!SHADOW_FILE.test(name)) return undefined;
  const [one, two] = [a.toString('latin1').split('\n'), b.toString('latin1').split('\n')];
  const longer = one.length >= two.length ? one : two;
  const bare = (line: string): string => withoutHash(withoutDay(line));
  const other = longer.findIndex((_, at) => !(at in one && at in two) || bare(one[at]!) !== bare(two[at]!));
  if (other >= 0)
    return {
      unexplained: `line ${other + 1} (${userOf(one[other] || two[other])}) differs in more than its day`,
    };

  const usersWhoDifferWithout = (remove: (line: string) => string): string => {
    const users = one
      .filter((line, at) => remove(line) !== remove(two[at]!))
      .map((line) => userOf(line) || '?');
    return users.slice(0, 3).join(', ') + (users.length > 3 ? ' and others' : '');
  };
  const [hashes, days] = [usersWhoDifferWithout(withoutDay), usersWhoDifferWithout(withoutHash)];
  return {
    reasons: [
      ...(hashes ? [reason('password-salt', `the salted password hash of ${hashes}`)] : []),
      ...(days ? [reason('shadow-day', `the day of the last password change of ${days}`)] : []),
    ],
  };
};
