// The audit of a Dockerfile: checks the stages that the target needs against the rules.
import { throwIfInterrupted } from '../../../base/errors.js';
import { resolveImages } from '../../../source/images.js';
import type { Plan, Step } from '../../../source/plan/types.js';
import type { Source } from '../../../source/source.js';
import { shown } from '../../../source/text.js';
import type { IgnoredRules } from '../ignore.js';
import type { AuditedCommands, AuditOptions, Finding } from '../types.js';
import { Shipping } from './footprint.js';
import { predictLeftovers } from './leftovers.js';
import { spelled, type Placed } from './problem.js';
import { isUnpinnedImage, unpinnedImage } from './sources.js';
import { isUnderstood } from './understood.js';
import { DockerfileWalk, type Run } from './walk.js';

export interface DockerfileJob {
  source: Source;
  ignored: IgnoredRules;
  /** False where an image shows which files the steps really left. */
  predicts: boolean;
  options: AuditOptions;
}

export interface DockerfileAudit {
  findings: Finding[];
  warnings: string[];
  commands?: AuditedCommands;
}

/** The present digests of the unpinned images whose findings are not turned off. */
async function digestsFor(plan: Plan, { ignored, options }: DockerfileJob): Promise<Map<string, string>> {
  const counts = ({ instruction: { line } }: Step): boolean =>
    !ignored.covers({ rule: 'unpinned-base', line });
  const stages = plan.stages.map((stage) => ({ ...stage, steps: stage.steps.filter(counts) }));
  const digests = new Map<string, string>();
  await resolveImages({ ...plan, stages }, digests, options);
  return digests;
}

async function checkImages(plan: Plan, job: DockerfileJob): Promise<Placed[]> {
  const digests = job.source.recipe.resolveBases ? await digestsFor(plan, job) : undefined;
  return plan.stages.flatMap((stage) =>
    stage.steps.flatMap((step) =>
      step.origins.filter(isUnpinnedImage).map((origin) => ({
        stage,
        step,
        problem: unpinnedImage(step, origin, digests?.get(origin.reference)),
      })),
    ),
  );
}

/** A problem that stays behind in a stage which is thrown away is at most a warning. */
function findingsOf({ stage, step, problem }: Placed, shipping: Shipping): Finding[] {
  const { rule, footprint, severity = 'error', message, fix, packages, paths, remedy } = problem;
  const staysBehind = footprint !== undefined && !shipping.reachesImage(stage, footprint);
  if (staysBehind && (footprint.onlyIfCopied || rule === 'unlocked-dependencies')) return [];
  const note = staysBehind
    ? '. This stage is thrown away, so it matters only if it changes what is copied out'
    : '';
  const { line, endLine } = step.instruction;
  return [
    {
      rule,
      severity: staysBehind ? 'warning' : severity,
      message: shown(message + note),
      fix: shown(fix),
      line,
      endLine,
      ...(packages && { packages: packages.map(shown) }),
      ...(paths && { paths: paths.map((path) => shown(spelled(path))) }),
      ...(remedy && { remedy }),
    },
  ];
}

function countCommands(runs: Run[]): AuditedCommands {
  const notUnderstood = runs.flatMap(({ step, commands }) =>
    commands
      .filter((command) => !isUnderstood(command))
      .map(({ program }) => ({ line: step.instruction.line, program: shown(spelled(program)) })),
  );
  return { total: runs.reduce((sum, { commands }) => sum + commands.length, 0), notUnderstood };
}

export async function auditDockerfile(plan: Plan, job: DockerfileJob): Promise<DockerfileAudit> {
  if (plan.foreign) {
    const warning = `${plan.file} is for the frontend ${shown(plan.syntax!)}, whose language dsc does not know`;
    return { findings: [], warnings: [warning] };
  }
  const images = await checkImages(plan, job);
  const walk = new DockerfileWalk(job.source, plan);
  for (const stage of plan.stages) {
    throwIfInterrupted(job.options.signal);
    walk.stage(stage);
  }
  const shipping = new Shipping(plan);
  const leftovers = job.predicts ? predictLeftovers(plan, walk.runs, shipping, job.options) : [];
  const findings = [...images, ...walk.problems, ...leftovers].flatMap((placed) =>
    findingsOf(placed, shipping),
  );
  return { findings, warnings: walk.warnings, commands: countCommands(walk.runs) };
}
