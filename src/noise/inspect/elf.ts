import { Elf, ELF_MAGIC } from '../../formats/elf.js';
import { describeBinary } from './describe.js';
import { bothStartWith, firstDifference, masked, proved, type Prover } from './finding.js';

const GO_FIX = 'RUN go build -trimpath -ldflags=-buildid= ...';

export const proveElf: Prover = (versions) => {
  if (!bothStartWith(versions, ELF_MAGIC)) return undefined;
  const elf = new Elf(versions.a);
  const ids = elf.buildIds();
  const ranges = ids.map(({ range }) => range);
  const [a, b] = [masked(versions.a, ranges), masked(versions.b, ranges)];
  if (a.equals(b))
    return proved(
      'build-id',
      'the build ID',
      ids.some(({ owner }) => owner.startsWith('Go')) ? GO_FIX : undefined,
    );
  const section = elf.sectionAt(firstDifference(a, b));
  return { unexplained: `${describeBinary(a, b)}${section ? `, in section ${section}` : ''}` };
};
