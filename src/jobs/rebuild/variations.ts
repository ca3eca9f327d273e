// How each builder can give the second build another host name, or fewer CPUs.
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { findProgram } from '../../base/find-program.js';
import { valuesOfFlag } from './arguments.js';
import { flagsOf, type Builder } from './builders.js';
import type { RebuildOptions, Variation } from './types.js';

/** What the second build is given, beyond what the first one is. */
export interface Varied {
  args?: string[];
  /** A command, with its arguments, that starts the builder. */
  launcher?: string[];
}

/** `flags` are those that the builder's help lists. Returns the reason if it cannot be done. */
type Method = (builder: Builder, flags: Set<string>, options: RebuildOptions) => Varied | string;

function firstAllowedCpu(): string {
  try {
    return /^Cpus_allowed_list:\s*(\d+)/m.exec(readFileSync('/proc/self/status', 'latin1'))?.[1] ?? '0';
  } catch {
    return '0';
  }
}

const oneCpu: Method = ({ name }, flags, { builderArgs = [] }) => {
  if (!flags.has('--cpuset-cpus'))
    return 'BuildKit has no flag for the CPUs of one build. Use podman or buildah';
  if (availableParallelism() === 1) return 'this machine has only one CPU';
  const cpu = firstAllowedCpu();
  const isolation = valuesOfFlag(builderArgs, '--isolation').at(-1) ?? process.env.BUILDAH_ISOLATION;
  // The flag needs a cgroup, which a build in a chroot or without root may not have.
  const hasCgroup =
    name === 'docker' || process.platform !== 'linux' || (process.getuid?.() === 0 && isolation !== 'chroot');
  if (hasCgroup) return { args: [`--cpuset-cpus=${cpu}`] };
  const taskset = findProgram('taskset');
  return taskset ? { launcher: [taskset, '--cpu-list', cpu] } : 'taskset is not on PATH';
};

const otherHostname: Method = (_, flags) => {
  if (flags.has('--load')) return { args: ['--build-arg=BUILDKIT_SANDBOX_HOSTNAME=dsc-second-build'] };
  // These builders name the host after the container, so it differs anyway.
  return flags.has('--force-rm') ? {} : 'this BuildKit has a fixed host name. Install buildx';
};

const METHODS: Record<Variation, Method> = { umask: () => ({}), cpus: oneCpu, hostname: otherHostname };

export interface Variations extends Varied {
  /** Those that the builder allows. */
  applied: Variation[];
  warnings: string[];
}

export async function chooseVariations(builder: Builder, options: RebuildOptions): Promise<Variations> {
  const wanted = [...new Set(options.vary)];
  const flags = wanted.length > 0 ? await flagsOf(builder, 'build', options.signal) : new Set<string>();
  const chosen: Variations = { applied: [], warnings: [] };
  for (const variation of wanted) {
    const varied = METHODS[variation](builder, flags, options);
    if (typeof varied === 'string') {
      chosen.warnings.push(`--vary ${variation} has no effect: ${varied}`);
      continue;
    }
    chosen.applied.push(variation);
    chosen.args = [...(chosen.args ?? []), ...(varied.args ?? [])];
    chosen.launcher ??= varied.launcher;
  }
  return chosen;
}
