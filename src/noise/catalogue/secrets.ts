// Keys and other random values that a build generates.
import { remove } from '../remedy.js';
import type { Entries } from '../types.js';

export const SECRETS = {
  'ssh-host-keys': {
    title: 'SSH host keys',
    reason: 'they are generated on install; make them at start-up with ssh-keygen -A',
    fix: remove('/etc/ssh/ssh_host_*'),
    paths: ['etc/ssh/ssh_host_*'],
    varies: 'always',
  },
  'snakeoil-key': {
    title: 'self-signed TLS key',
    reason: 'it is generated on install',
    fix: "RUN ... && find /etc/ssl -name '*snakeoil*' -delete -o -lname '*snakeoil*' -delete",
    paths: ['etc/ssl/private/ssl-cert-snakeoil.key', 'etc/ssl/certs/ssl-cert-snakeoil.pem'],
    varies: 'always',
  },
  'gnupg-state': {
    title: 'GnuPG state',
    reason: 'it contains times and a random seed',
    fix: remove('~/.gnupg'),
    paths: ['root/.gnupg/*', 'home/*/.gnupg/*'],
    varies: 'always',
  },
} satisfies Entries;
