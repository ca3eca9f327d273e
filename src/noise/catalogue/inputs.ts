// Causes in what the build starts from: its base, its packages and its checkout.
import type { Entries } from '../types.js';

const UMASK_FIX =
  '# Run `chmod -R go=u-w .` in the checkout before the build, or state the mode:\nCOPY --chmod=644 ...';

export const INPUTS = {
  unexplained: {
    certainty: 'unexplained',
    title: 'No known cause',
    fix: '# Check the source and the step. --patch shows text diffs; --extract DIR writes the files for diffoscope.',
  },
  'missing-image': {
    certainty: 'proved',
    title: 'An image that only one side has',
    fix: '# Build the same platforms, or pick one image with --platform or PATH:NAME.',
  },
  'base-image': {
    certainty: 'likely',
    title: 'The base images differ',
    fix: 'FROM IMAGE@sha256:DIGEST',
  },
  'package-drift': {
    certainty: 'proved',
    title: 'Different package versions',
    fix: '# Pin the versions.',
  },
  'layer-split': {
    certainty: 'proved',
    title: 'Layers that are split or ordered differently',
    fix: '# Keep the steps in one order, and give buildah --layers. Or compare with --level runtime.',
  },
  'strict-umask': {
    certainty: 'likely',
    title: 'Modes that a strict umask would explain',
    fix: UMASK_FIX,
  },
  umask: {
    certainty: 'proved',
    title: 'Modes set by the umask',
    fix: UMASK_FIX,
  },
  'config-date': {
    certainty: 'proved',
    title: 'Dates in the config',
    fix: '# Leave the date out, or give that of the commit: --build-arg NAME="$(git log -1 --format=%cI)"',
  },
  'env-order': {
    certainty: 'proved',
    title: 'Environment variables in another order',
    fix: '# Set them in one order, and build both with the same builder.',
  },
} satisfies Entries;
