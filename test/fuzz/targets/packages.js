// The package databases that compare reads. Every manager gets every input.
import { resolveLimits } from '../../../dist/lib/base/limits.js';
import { MANAGERS } from '../../../dist/lib/jobs/compare/drift.js';
import { parseHeader } from '../../../dist/lib/image/packages/rpm.js';
import { rpmDatabase, rpmHeader } from '../../support/nested.js';

const HEADER = rpmHeader('tool', '1.0', '/opt/', ['a', 'b']);
const limits = resolveLimits();

export const seeds = async () => [
  Buffer.from(
    'Package: a\nStatus: install ok installed\nArchitecture: all\nVersion: 1\n\nPackage: b\nVersion: 2\n',
  ),
  Buffer.from('P:musl\nV:1.2\nF:lib\nR:ld.so\n\nP:b\nV:2\n'),
  Buffer.from('Name: a\nVersion: 1\n\n"a,""b.py",sha256=x,1\n../bin/a,,\n'),
  Buffer.from('{"name":"@s/a","version":"1.0.0"}'),
  HEADER,
  await rpmDatabase([HEADER, HEADER]),
];

export const words = ['Package: ', 'Version: ', '\n\n', '\r\n', 'P:', 'V:', '\xff\xff\xff\xff'];

export async function check(content) {
  const packages = [parseHeader(content)];
  for (const manager of MANAGERS) {
    for (const path of ['var/lib/dpkg/status', 'a.dist-info/METADATA'])
      packages.push(...((await manager.read({ path, content, file: () => content, limits })) ?? []));
  }
  for (const one of packages) Array.from(one?.paths() ?? []);
}
