import { zipToolRemedy } from '../archive-tools.js';
import type { Explainer } from './finding.js';
import { compareMembers } from './members.js';
import { UnreadableMember, zipParts } from './zip-members.js';

export const explainZip: Explainer = async (versions, inspection) => {
  const a = zipParts(versions.a, inspection);
  const b = a && zipParts(versions.b, inspection);
  if (!a || !b) return undefined;
  if (!a.prefix.equals(b.prefix)) return { unexplained: 'what comes before the zip archive differs' };
  try {
    const remedy = zipToolRemedy(versions.name, versions.a);
    const finding = await compareMembers('zip', { a: a.members, b: b.members }, inspection, remedy);
    return 'reasons' in finding && !a.ending.equals(b.ending)
      ? { unexplained: "the zip archive's comment or end record differs" }
      : finding;
  } catch (error) {
    if (error instanceof UnreadableMember) return undefined;
    throw error;
  }
};
