import { audit } from '../../dist/lib/jobs/audit/index.js';
import { scratch } from './dsc.js';

export const PINNED = `debian:12@sha256:${'a'.repeat(64)}`;
export const COMMIT = '0123456789abcdef0123456789abcdef01234567';

/** Audits a Dockerfile in a context of `files`. `recipe` adds to its source. */
export function auditText(t, Dockerfile, { files, recipe, ...options } = {}) {
  return audit({ source: { context: scratch(t, { Dockerfile, ...files }), ...recipe } }, options);
}

/** Whether a finding is about what the build takes in, and not about a file that a step leaves. */
export const isAboutInput = ({ paths, rule }) => !paths && rule !== 'unlocked-dependencies';

export const inputFindings = async (...args) => (await auditText(...args)).findings.filter(isAboutInput);

/** Each case is the steps after a pinned FROM, or `[steps, files]`. `counts` picks the findings that it is about. */
export async function bothWays(t, rule, { flagged, clean, counts = isAboutInput }) {
  for (const [cases, wanted] of [
    [flagged, [rule]],
    [clean, []],
  ]) {
    for (const [steps, files] of cases.map((one) => [one].flat())) {
      const { findings } = await auditText(t, `FROM ${PINNED}\n${steps}\n`, { files });
      t.same(
        findings.filter(counts).map((finding) => finding.rule),
        wanted,
        `${wanted[0] ?? 'clean'}: ${JSON.stringify(steps)}`,
      );
    }
  }
}
