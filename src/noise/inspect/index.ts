// This folder compares two versions of one file, format by format, to find why they differ.
import { isDscError, type DscError } from '../../base/errors.js';
import { limitError, type Limits } from '../../base/limits.js';
import type { Both } from '../../base/sides.js';
import { isPackageFile } from '../archive-tools.js';
import { ARCHIVE_REMEDIES } from '../catalogue/archives.js';
import { forMember } from '../fit-remedy.js';
import { explainAr } from './ar.js';
import { explainBinary } from './binary.js';
import { explainCompressed } from './compressed.js';
import { explainElf } from './elf.js';
import type { Explainer, Finding, Inspection, Reason, Versions } from './finding.js';
import { explainGzip } from './gzip.js';
import { explainByKind } from './known-kind.js';
import { explainPyc } from './pyc.js';
import { explainRandomBytes } from './random-bytes.js';
import { explainShadow } from './shadow.js';
import { explainTar } from './tar.js';
import { explainText } from './text.js';
import { explainZip } from './zip.js';

// A zip file is known by its end, so it comes after the formats that may contain one.
const EXPLAINERS: Explainer[] = [
  explainShadow,
  explainByKind,
  explainPyc,
  explainGzip,
  explainCompressed,
  explainElf,
  explainAr,
  explainTar,
  explainZip,
  explainRandomBytes,
  explainText,
];

/** All files together may unpack to this many times what one may, so that many small bombs end soon too. */
const FILES_AT_THE_LIMIT = 8;

const mapReasons = (finding: Finding, change: (reason: Reason) => Reason): Finding =>
  'reasons' in finding ? { reasons: finding.reasons.map(change) } : finding;

async function explain(versions: Versions, inspection: Inspection): Promise<Finding> {
  for (const explainer of EXPLAINERS) {
    const finding = await explainer(versions, inspection);
    if (!finding) continue;
    if (!isPackageFile(versions.name, versions.a)) return finding;
    return mapReasons(finding, (one) =>
      /^(ar|tar|gzip|text)-/.test(one.cause) ? { ...one, remedy: ARCHIVE_REMEDIES.epoch } : one,
    );
  }
  return explainBinary(versions, inspection);
}

/** Looks into files that differ, within the limits `nested-depth` and `nested-size`. */
export class Inspector {
  /** The limits that stopped it. They leave a file unexplained, and never change a verdict. */
  readonly stops = new Map<string, DscError>();
  #roomForAll: number;

  constructor(private readonly limits: Limits) {
    this.#roomForAll = 2 * FILES_AT_THE_LIMIT * limits['nested-size'];
  }

  async inspect(versions: Versions, times: Both<number[]> = { a: [], b: [] }): Promise<Finding> {
    try {
      return await explain(versions, this.#newInspection(times));
    } catch (error) {
      if (!isDscError(error, 'limit')) throw error;
      this.stops.set(error.message, error);
      return { unexplained: `content differs, and is not unpacked: ${error.message.replace(/ \(.*/, '')}` };
    }
  }

  #newInspection(times: Both<number[]>): Inspection {
    const { limits } = this;
    let room = Math.min(2 * limits['nested-size'], this.#roomForAll);
    let depth = 0;
    const inspection: Inspection = {
      limits,
      times,
      inside: async (inner) => {
        if (depth >= limits['nested-depth']) throw limitError(limits, 'nested-depth');
        depth++;
        const finding = await explain(inner, inspection);
        depth--;
        return mapReasons(finding, (one) => ({ ...one, remedy: forMember(one.remedy) }));
      },
      room: () => Math.min(room, limits['nested-size']),
      spend: (bytes) => {
        const most = inspection.room();
        room -= Math.min(bytes, most);
        this.#roomForAll -= Math.min(bytes, most);
        if (bytes > most) throw limitError(limits, 'nested-size');
      },
    };
    return inspection;
  }
}
