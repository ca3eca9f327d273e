// Files that one builder copies and another does not, or that differ between honest checkouts.
import { resolve } from 'node:path';
import { toByteString, type ByteString } from '../../../../base/bytes.js';
import { DscError } from '../../../../base/errors.js';
import type { Dialect } from '../../../../base/glob/rule.js';
import { splitPath } from '../../../../formats/tar/path.js';
import type { Entry } from '../../../../source/context/disk.js';
import type { IgnoreSearch } from '../../../../source/context/ignore-file.js';
import type { Match, Selector } from '../../../../source/context/select.js';
import { ignoreWarnings } from '../../../../source/warnings.js';
import type { Build } from '../build.js';
import type { OwnStep } from '../chain.js';
import type { Copy } from './copy.js';
import { exclusionOf } from './exclude.js';
import { placesOf } from './expected.js';
import { isWithin } from '../snapshots.js';

interface Variant {
  selector: Selector;
  dialect: Dialect;
}

export interface Readings {
  /** What each builder would copy, as paths from the destination. */
  copied: Set<ByteString>[];
  /** False if a rule's meaning to one of them is not known. */
  exact: boolean;
}

/** Why a file of the context may be absent from a sound image, or differ there, whatever the builder. */
export function changesByItself(
  { reading, history }: Build,
  path: ByteString,
  entry?: Entry,
): string | undefined {
  if (/(^|\/)\.git(\/|$)/.test(path)) return "git's own files differ between checkouts";
  if (/(^|\/)dsc\.lock$/.test(path)) return 'dsc.lock is written after the build';
  if (/^(stargz\.index\.json|\.(no\.)?prefetch\.landmark)$/.test(path)) return 'eStargz compression adds it';
  if (entry?.path === '.dockerignore' && !history.byBuildKit)
    return 'the classic builder may rewrite .dockerignore';
  const input = toByteString(resolve(reading.label.replace(/^(docker-archive|oci-archive|oci|dir):/, '')));
  const file = entry?.disk.absolute(entry);
  const isInput = file !== undefined && (`${file}/`.startsWith(`${input}/`) || input.startsWith(`${file}:`));
  return isInput ? 'it is the image itself, saved into the context' : undefined;
}

/** The context as every builder that can have made the image would read it. Walked only when something differs. */
export class OtherReadings {
  #variants: Variant[] | undefined;
  readonly #places = new Map<Copy, Set<ByteString>>();
  readonly #bySteps = new Map<OwnStep, Readings>();

  readonly #extraNames = new Map<OwnStep, Set<ByteString>>();

  /** `stageSteps` are the steps of other stages that copy from this machine. */
  constructor(
    private readonly build: Build,
    private readonly stageSteps: readonly OwnStep[],
  ) {}

  of(own: OwnStep): Readings {
    if (!this.#bySteps.has(own)) this.#bySteps.set(own, this.#read(own));
    return this.#bySteps.get(own)!;
  }

  /** Whether any of them would make a step write to this path of the image. */
  mayWrite(copy: Copy, path: ByteString): boolean {
    if (copy.own.step.origins[0]?.kind !== 'stage') return this.#placesOf(copy).has(path);
    return isWithin(path, copy.destination.path) && this.mayAddToStage(splitPath(path)[1]);
  }

  /** Whether any of them would copy a file of this name into another stage, where dsc does not. */
  mayAddToStage(name: ByteString): boolean {
    return this.stageSteps.some((own) => this.#extraNamesOf(own).has(name));
  }

  #extraNamesOf(own: OwnStep): Set<ByteString> {
    if (!this.#extraNames.has(own)) {
      const matches = this.build.selectionsOf(own).flatMap((selection) => selection.matches);
      const ours = new Set(matches.flatMap(placesOf).map(([relative]) => relative));
      const extra = this.of(own).copied.flatMap((paths) => [...paths].filter((path) => !ours.has(path)));
      this.#extraNames.set(own, new Set(extra.map((path) => splitPath(path)[1])));
    }
    return this.#extraNames.get(own)!;
  }

  #placesOf(copy: Copy): Set<ByteString> {
    if (!this.#places.has(copy)) {
      const relatives = this.of(copy.own).copied.flatMap((paths) => [...paths]);
      const places = relatives.map((relative) => copy.destination.of({ relative, single: false }));
      this.#places.set(copy, new Set(relatives.length > 0 ? [copy.destination.path, ...places] : []));
    }
    return this.#places.get(copy)!;
  }

  #read({ step }: OwnStep): Readings {
    const readings: Readings = { copied: [], exact: true };
    const excludes = exclusionOf(this.build, step);
    const copiedOf = (match: Match): ByteString[] => {
      const single = match.entry.type !== 'directory';
      const kept = placesOf(match).filter(
        ([relative, { path }]) => !excludes({ relative, fromRoot: path, single }),
      );
      return kept.map(([relative]) => relative);
    };
    for (const { selector, dialect } of (this.#variants ??= this.#allVariants())) {
      try {
        const matches = step.reads.flatMap((read) => selector.select(read).matches);
        readings.copied.push(new Set(matches.flatMap(copiedOf)));
        readings.exact &&= selector
          .ignoreFilesUsed()
          .every((file) => ignoreWarnings(file, dialect).length === 0);
      } catch (error) {
        // A builder that would stop here did not make the image.
        if (!(error instanceof DscError)) throw error;
      }
    }
    return readings;
  }

  #allVariants(): Variant[] {
    const { evaluation, plan, history } = this.build;
    const { source, recipe } = evaluation;
    const atRoot = { directory: recipe.context, given: recipe.ignoreFile };
    const beside = { ...atRoot, dockerfile: source.located?.path };
    const ways: [Dialect, IgnoreSearch][] = [
      ['buildkit', beside],
      // Older releases of BuildKit match as the classic builder does.
      ['classic', beside],
    ];
    if (!history.byBuildKit)
      ways.push(['classic', atRoot], ['buildkit', atRoot], ['buildah', beside], ['buildah', atRoot]);
    const unfiltered = { leftOut: [], excludes: false };
    return ways.map(([dialect, search]) => ({
      dialect,
      selector: source.selector(plan, { dialect, search, ...unfiltered }),
    }));
  }
}
