// The package managers of Windows.
import type { Ecosystem } from './types.js';

export const WINDOWS = {
  choco: {
    packages: 'Chocolatey packages',
    into: 'chocolatey',
    installers: [
      {
        programs: 'choco chocolatey',
        installs: 'install, upgrade',
        singleDash: true,
        valued:
          '-s --source --params --parameters --package-parameters --packageparameters --ia --installargs --install-arguments ' +
          '--timeout --execution-timeout --cache-location --checksum',
        versionOptions: '--version',
        pinned: /\.(?:config|nupkg)$/,
        version: ' --version VERSION',
      },
      {
        programs: 'cinst',
        installs: '-',
        singleDash: true,
        versionOptions: '--version',
        version: ' --version VERSION',
      },
    ],
  },
  winget: {
    packages: 'WinGet and Scoop packages',
    installers: [
      {
        programs: 'winget',
        installs: 'install',
        upgrades: 'upgrade',
        valued: '-s --source --scope --override --custom -l --location -a --architecture',
        packageOptions: '--id --name',
        versionOptions: '-v --version',
        version: ' --version VERSION',
      },
      {
        programs: 'scoop',
        installs: 'install',
        valued: '-a --arch',
        pinned: /@\d|\.json$/,
        version: '@VERSION',
      },
    ],
  },
  powershell: {
    packages: 'PowerShell modules',
    into: 'Modules',
    installers: [
      {
        programs:
          'install-module save-module install-script install-package install-packageprovider install-psresource save-psresource',
        installs: '-',
        singleDash: true,
        valued:
          '--scope --repository --minimumversion --maximumversion --path --source --providername --erroraction',
        packageOptions: '--name',
        versionOptions: '--requiredversion --version',
        version: ' -RequiredVersion VERSION',
      },
      { programs: 'update-module', upgrades: '-', singleDash: true, versionOptions: '--requiredversion' },
    ],
  },
  nuget: {
    packages: '.NET packages and tools',
    into: '.nuget .dotnet',
    installers: [
      {
        programs: 'dotnet',
        installs: 'tool install, tool update, add package, package add',
        valued: '--tool-path --add-source -s --source --configfile -f --framework -v --verbosity -a --arch',
        versionOptions: '--version -v',
        version: ' --version VERSION',
      },
      {
        programs: 'nuget',
        installs: 'install',
        singleDash: true,
        valued: '-o --outputdirectory --source --configfile --framework --verbosity',
        versionOptions: '--version',
        pinned: /\.config$/,
        version: ' -Version VERSION',
      },
    ],
  },
} satisfies Record<string, Ecosystem>;
