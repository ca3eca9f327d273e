// Causes in what the build starts from: its base, its packages, its checkout and its settings.
import { example, manual } from '../remedy.js';
import type { Entries } from '../types.js';

// A numeric mode for COPY would also apply to directories, and make them unreadable.
const SAME_MODES = manual('Run `chmod -R u+rwX,go+rX,go-w .` in the checkout before the build.');

const COMPOSE_FLAGS = ['project', 'service', 'version']
  .map((name) => `--exclude-label com.docker.compose.${name}`)
  .join(' ');

export const INPUTS = {
  unexplained: {
    certainty: 'unexplained',
    title: 'No known cause',
    remedy: manual(
      'Check the source and the step. --patch shows text diffs; --extract DIR writes the files for diffoscope.',
    ),
  },
  'missing-image': {
    certainty: 'proved',
    title: 'An image that only one side has',
    remedy: manual('Build the same platforms, or pick one image with --platform or PATH:NAME.'),
  },
  'runtimes-disagree': {
    certainty: 'proved',
    title: 'Places that runtimes read differently',
    remedy: manual(
      'Build and save both images with the same tools. If one comes from someone else, do not take it for the other.',
    ),
  },
  'base-image': {
    title: 'The base images differ',
    remedy: { edits: [example('FROM IMAGE@sha256:DIGEST')], safe: false },
  },
  'package-drift': {
    certainty: 'proved',
    title: 'Different package versions',
    remedy: manual('Pin the versions.'),
  },
  'layer-split': {
    certainty: 'proved',
    title: 'Layers that are split or ordered differently',
    remedy: manual(
      'Keep the steps in one order, and give buildah --layers. Or compare with --level runtime.',
    ),
  },
  'strict-umask': { title: 'Modes that a strict umask would explain', remedy: SAME_MODES },
  umask: { certainty: 'proved', title: 'Modes set by the umask', remedy: SAME_MODES },
  'config-date': {
    certainty: 'proved',
    title: 'Dates in the config',
    remedy: manual(
      'Leave the date out, or use the date of the commit: --build-arg NAME="$(git log -1 --format=%cI)"',
    ),
  },
  'env-order': {
    certainty: 'proved',
    title: 'Environment variables in another order',
    remedy: manual('Set them in one order, and build both with the same builder.'),
  },
  'compose-labels': {
    certainty: 'proved',
    title: 'Labels that Docker Compose adds',
    remedy: manual(
      `They name the project, the service and the version of Compose. Leave them out:\n${COMPOSE_FLAGS}`,
    ),
  },
  'platform-spelling': {
    certainty: 'proved',
    title: 'The same platform, written in two ways',
    remedy: manual('Give both builds the same --platform, including the variant, and use the same builder.'),
  },
  'workdir-layer': {
    title: 'A directory that the builders create in different layers',
    remedy: manual(
      'Builders differ in when they create the directory of WORKDIR.\nUse the same builder for both, or compare with --level runtime.',
    ),
  },
  'workdir-owner': {
    title: 'A directory of WORKDIR with another owner',
    remedy: manual('Builders differ in whether USER owns it. Create it yourself, before WORKDIR and USER:', [
      example('RUN install -d -o USER -g GROUP FILE'),
    ]),
  },
  'hashed-name': {
    title: 'Names with a hash or an ID that does not come from the content',
    remedy: manual('Make the tool name these files by their content, or give it a fixed build ID.'),
  },
  'follows-file': {
    title: 'Files that differ because another file does',
    remedy: manual('Fix the file that each of them follows.'),
  },
  'mount-stub': {
    title: 'An empty file that the builder left where it mounted something',
    remedy: manual('It depends on the build host. Build both on the same kind of host, or leave it out:', [
      example('# dsc compare --exclude FILE ...'),
    ]),
  },
} satisfies Entries;
