import type { WorkOptions } from '../../../base/work-options.js';

/** How to reach a `docker://` image. */
export interface RegistryOptions {
  /** Take credentials from this file alone. Default: podman's and Docker's files. */
  authFile?: string;
  /** Also trust the certificates in this PEM file. */
  caFile?: string;
  /** Allow HTTP without TLS to hosts other than this machine. */
  plainHttp?: boolean;
  /** Seconds of silence after which a request is given up. Default: 30. */
  timeout?: number;
}

export interface RemoteOptions extends WorkOptions {
  registry?: RegistryOptions;
}
