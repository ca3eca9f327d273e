// The files that list packages. Every manager gets every input.
import assert from 'node:assert';
import { MANAGERS, recordContent } from '../../../dist/lib/image/packages/index.js';
import { MarkerSearch } from '../../../dist/lib/image/packages/marker-search.js';
import { parseHeader } from '../../../dist/lib/image/packages/rpm.js';
import { rpmDatabase, rpmHeader } from '../../support/nested.js';
import { dpkgStatus, gemspec, goBuildInfo, mavenJar, RPM_DATABASES } from '../../support/packages.js';

const HEADER = rpmHeader('tool', '1.0', '/opt/', ['a', 'b']);

export const seeds = async () => [
  ...[
    dpkgStatus({ a: 1, b: 2 }),
    'P:musl\nV:1.2\nF:lib\nR:ld.so\n\nP:b\nV:2\n',
    'Name: a\nVersion: 1\n\n"a,""b.py",sha256=x,1\n../bin/a,,\n',
    '{"name":"@s/a","version":"1.0.0","build":"0","files":["a"]}',
    '{"packages":[{"name":"a/b","version":"dev-main","source":{"reference":"abc"}}]}',
    gemspec('a', '1'),
  ].map((text) => Buffer.from(text)),
  HEADER,
  await rpmDatabase([HEADER, HEADER]),
  ...RPM_DATABASES,
  mavenJar('a', '1', { 'WEB-INF/lib/b-2.0.jar': '' }),
  goBuildInfo('go1.22', ['dep a v1 h1:x', '=> b v2 h1:y']),
];

export const words = [
  'Package: ',
  'Version: ',
  '\n\n',
  '\r\n',
  'P:',
  'V:',
  '\xff\xff\xff\xff',
  '-INF/',
  'Go buildinf:',
];

function searchedInTwoChunks({ marker }, bytes) {
  const search = new MarkerSearch(marker);
  search.write(bytes.subarray(0, bytes.length >> 1));
  search.write(bytes.subarray(bytes.length >> 1));
  return search.end();
}

export async function check(bytes) {
  const packages = [parseHeader(bytes)];
  for (const manager of MANAGERS) {
    const content = recordContent(manager, bytes);
    if (manager.marker) assert.deepStrictEqual(searchedInTwoChunks(manager, bytes), content);
    manager.goesWith?.(bytes.toString('latin1', 0, 2 ** 14));
    for (const path of ['var/lib/dpkg/status', 'a.dist-info/METADATA'])
      packages.push(...((await manager.read({ path, content, file: () => bytes })) ?? []));
  }
  for (const one of packages) Array.from(one?.paths() ?? []);
}
