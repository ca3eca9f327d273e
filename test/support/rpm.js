import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { must, scratch } from './dsc.js';

/** Layers in which rpm has installed one package, `tool`. Needs rpm and rpmbuild. */
export async function rpmLayers(t, version) {
  const spec = `Name: tool\nVersion: ${version}\nRelease: 1\nEpoch: 2\nSummary: s\nLicense: MIT\nBuildArch: noarch\n%description\n%install\nmkdir -p %{buildroot}/opt\necho ${version} > %{buildroot}/opt/tool\n%files\n/opt/tool\n`;
  const folder = scratch(t, { 'tool.spec': spec });
  await must('rpmbuild', [
    '-bb',
    '--define',
    `_topdir ${folder}`,
    '--dbpath',
    join(folder, 'unused'),
    join(folder, 'tool.spec'),
  ]);
  await must('rpm', [
    '--dbpath',
    join(folder, 'db'),
    '--justdb',
    '--nodeps',
    '-i',
    join(folder, `RPMS/noarch/tool-${version}-1.noarch.rpm`),
  ]);
  return [{ 'var/lib/rpm/rpmdb.sqlite': readFileSync(join(folder, 'db/rpmdb.sqlite')), 'opt/tool': version }];
}
