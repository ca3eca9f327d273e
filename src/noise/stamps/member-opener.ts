// What zip and tar have in common: which members are opened for the times inside them.
import type { ByteString } from '../../base/bytes.js';
import { enforceLimit } from '../../base/limits.js';
import type { ByteSource } from '../../formats/byte-source.js';
import { cleanPath } from '../../formats/tar/path.js';
import { checksumFileFor, mayBeChecksumFile } from './checksum-files.js';
import { newPycTime, PYC, statedSourceTime, type SourceTimes } from './pyc.js';
import type { Pass, StampedFile, StampRule } from './types.js';

export class MemberOpener<Member extends { name: ByteString }> {
  #byPath: Map<ByteString, Member> | undefined;
  #checksumFiles: Set<ByteString> | undefined;

  /** `files` are the members that are regular files. */
  constructor(
    private readonly archive: StampedFile,
    private readonly files: Member[],
    private readonly timesOf: (member: Member) => SourceTimes,
    private readonly pass: Pass,
  ) {}

  /** Undefined for a member whose content counts as it is. */
  ruleFor({ name }: Member): StampRule | undefined {
    const rule = this.pass.ruleFor(name);
    if (!rule) return undefined;
    // The search builds a path for every directory above the member.
    enforceLimit(this.pass.limits, 'path-length', name.length);
    this.pass.spend(name.length * name.split('/').length);
    const others = (this.#checksumFiles ??= new Set(
      this.files.map((file) => cleanPath(file.name)).filter(mayBeChecksumFile),
    ));
    return others.size > 0 && checksumFileFor(cleanPath(name), (path) => others.has(path)) ? undefined : rule;
  }

  fileFor({ name }: Member, rule: StampRule, source: ByteSource): StampedFile {
    const { time } = this.archive;
    if (rule !== PYC) return { name, source, time };
    const findSource = (path: ByteString): SourceTimes | undefined => {
      const member = this.#find(path);
      return member && this.timesOf(member);
    };
    return { name, source, time: newPycTime(cleanPath(name), statedSourceTime(source), time, findSource) };
  }

  #find(path: ByteString): Member | undefined {
    this.#byPath ??= new Map(this.files.map((member) => [cleanPath(member.name), member]));
    return this.#byPath.get(path);
  }
}
