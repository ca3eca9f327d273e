// The catalogue: every known cause of a difference, in a file for each ecosystem or concern.
import { ALPINE } from './alpine.js';
import { ARCHIVES } from './archives.js';
import { BUILDER } from './builder.js';
import { CONTENTS } from './contents.js';
import { DATABASES } from './databases.js';
import { DEBIAN } from './debian.js';
import { GIT } from './git.js';
import { GO } from './go.js';
import { INPUTS } from './inputs.js';
import { JAVA } from './java.js';
import { NODE } from './node.js';
import { PHP } from './php.js';
import { PYTHON } from './python.js';
import { RPM } from './rpm.js';
import { RUBY } from './ruby.js';
import { RUST } from './rust.js';
import { SECRETS } from './secrets.js';
import { SYSTEM } from './system.js';

/** The most important first. Where two causes match one path, the first one wins. */
export const CATALOGUE = {
  ...INPUTS,
  ...SECRETS,
  ...DATABASES,
  ...CONTENTS,
  ...ARCHIVES,
  ...DEBIAN,
  ...ALPINE,
  ...RPM,
  ...SYSTEM,
  ...PYTHON,
  ...NODE,
  ...GO,
  ...RUST,
  ...RUBY,
  ...PHP,
  ...JAVA,
  ...GIT,
  ...BUILDER,
};
