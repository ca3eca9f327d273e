// This folder compares two versions of one file, format by format, to find why they differ.
import { isDscError, type DscError } from '../../base/errors.js';
import { limitError, type Limits } from '../../base/limits.js';
import type { Both } from '../../base/sides.js';
import { proveAr } from './ar.js';
import { describeBinary } from './describe.js';
import { proveElf } from './elf.js';
import type { Finding, Probe, Prover, Versions } from './finding.js';
import { proveGzip } from './gzip.js';
import { provePyc } from './pyc.js';
import { proveShadow } from './shadow.js';
import { proveTar } from './tar.js';
import { proveText } from './text.js';
import { proveZip } from './zip.js';

// Zip is known by its end, so it comes after the formats that may hold one.
const PROVERS: Prover[] = [
  proveShadow,
  provePyc,
  proveGzip,
  proveElf,
  proveAr,
  proveTar,
  proveZip,
  proveText,
];

/** All files together may unpack to this many times what one may, so that many small bombs end soon too. */
const FILES_AT_THE_LIMIT = 8;

/** Looks into files that differ, within the limits `nested-depth` and `nested-size`. */
export class Inspector {
  /** The limits that stopped it. They leave a file unexplained, and never change a verdict. */
  readonly stops = new Map<string, DscError>();
  #roomForAll: number;

  constructor(private readonly limits: Limits) {
    this.#roomForAll = 2 * FILES_AT_THE_LIMIT * limits['nested-size'];
  }

  inspect(versions: Versions, times: Both<number[]> = { a: [], b: [] }): Finding {
    const { limits } = this;
    let room = Math.min(2 * limits['nested-size'], this.#roomForAll);
    let depth = 0;
    const look = (inner: Versions): Finding => {
      for (const prove of PROVERS) {
        const finding = prove(inner, probe);
        if (finding) return finding;
      }
      return { unexplained: describeBinary(inner.a, inner.b) };
    };
    const probe: Probe = {
      limits,
      times,
      inside: (inner) => {
        if (depth >= limits['nested-depth']) throw limitError(limits, 'nested-depth');
        depth++;
        const finding = look(inner);
        depth--;
        // A fix for a member must not be aimed at the archive.
        return 'reasons' in finding
          ? {
              reasons: finding.reasons.map((one) => ({
                ...one,
                fix: one.fix.replaceAll(/\bFILE\b/g, 'MEMBER'),
              })),
            }
          : finding;
      },
      room: () => Math.min(room, limits['nested-size']),
      spend: (bytes) => {
        const most = probe.room();
        room -= Math.min(bytes, most);
        this.#roomForAll -= Math.min(bytes, most);
        if (bytes > most) throw limitError(limits, 'nested-size');
      },
    };
    try {
      return look(versions);
    } catch (error) {
      if (!isDscError(error, 'limit')) throw error;
      this.stops.set(error.message, error);
      return { unexplained: `content differs, and is not unpacked: ${error.message.replace(/ \(.*/, '')}` };
    }
  }
}
