// Rust: Cargo.
import { automatic, example, manual, remove } from '../remedy.js';
import type { Entries } from '../types.js';

/** The default, and that of the official image. */
const CARGO_HOMES = ['~/.cargo', 'usr/local/cargo'];

export const RUST = {
  'cargo-cache': {
    title: "Cargo's index and its record of use",
    reason: 'they contain download times',
    paths: ['**/.cargo/.global-cache', 'usr/local/cargo/.global-cache'],
    alsoExplains: ['**/.cargo/registry/index', 'usr/local/cargo/registry/index'],
    varies: 'always',
    // Not `bin`, and not the sources of the dependencies.
    leftovers: [
      { set: 1, kind: 'state', paths: CARGO_HOMES.map((home) => `${home}/.global-cache`) },
      { set: 1, kind: 'index', paths: CARGO_HOMES.map((home) => `${home}/registry/index/*/.cache/**`) },
    ],
    remedy: automatic([
      remove(
        ...['**/.cargo', 'usr/local/cargo'].flatMap((home) => [
          `${home}/.global-cache`,
          `${home}/registry/index/*/.cache`,
        ]),
      ),
    ]),
  },
  'cargo-target': {
    title: "Cargo's build folder",
    reason: 'it records file times and has random names',
    paths: ['**/target/{,*/}{debug,release}/incremental'],
    alsoExplains: ['**/target/{,*/}{debug,release}/.fingerprint', '**/target/.rustc_info.json'],
    varies: 'always',
    remedy: manual('Build in a stage of its own, and copy only the program:', [
      example('COPY --from=build /src/target/release/NAME /usr/local/bin/'),
    ]),
  },
} satisfies Entries;
