import type { Argv } from 'yargs';
import { DscError } from '../base/errors.js';
import type { RegistryOptions } from '../image/store/registry/options.js';
import { once } from './options.js';

export interface RegistryArgs {
  authfile?: string;
  'ca-file'?: string;
  'plain-http'?: boolean;
  'registry-timeout'?: string;
}

export function registryOptions<T>(parser: Argv<T>): Argv<T & RegistryArgs> {
  const flags = {
    authfile: { ...once('authfile'), describe: "Credentials file (default: podman's and Docker's)" },
    'ca-file': { ...once('ca-file'), describe: 'Also trust the certificates in this file' },
    'plain-http': { type: 'boolean', describe: 'Allow HTTP without TLS for registries on other machines' },
    'registry-timeout': { ...once('registry-timeout'), describe: 'Timeout in seconds (default: 30)' },
  } as const;
  return parser.options(flags).group(Object.keys(flags), 'Registries:') as Argv<T & RegistryArgs>;
}

export function registryFrom(args: RegistryArgs): RegistryOptions {
  const seconds = args['registry-timeout'];
  const timeout = seconds === undefined ? undefined : Number(seconds.replace(/s$/, ''));
  if (timeout !== undefined && !(timeout > 0))
    throw new DscError(
      'usage',
      `--registry-timeout ${seconds} is not a number of seconds`,
      'Give seconds, such as 120.',
    );
  return { authFile: args.authfile, caFile: args['ca-file'], plainHttp: args['plain-http'], timeout };
}
