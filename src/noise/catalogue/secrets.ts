// Keys, salts and other random values that a build generates. Removing one is always a person's decision.
import { certificateIn, isKeyStore, isPrivateKey, isPublicKey } from '../key-files.js';
import { example, manual, remove, runAfter } from '../remedy.js';
import type { Entries } from '../types.js';
import { aptInstalls } from './debian.js';

/** A password hash in the format of crypt(3), as in /etc/shadow or an htpasswd file. */
export const PASSWORD_HASH = /\$(?:[1567y]|2[aby]|gy|apr1|argon2(?:id?|d))\$[\w./$=,+]{20,200}/g;

const GENERATE_AT_START = 'THE_COMMAND_THAT_GENERATES_IT';

/** The rest of such a file is needed, so it must not be removed. */
export const CERTIFICATE_IN_BUNDLE = manual(
  'Make the certificate once and keep it with the source, or add it when the container starts.',
);

export const SECRETS = {
  'private-key': {
    title: 'A generated private key',
    varies: 'always',
    secret: true,
    recognize: ({ bytes }) => (isPrivateKey(bytes) ? 'a private key' : undefined),
    leftBy: [
      { program: /^openssl$/, args: [/^req$/], output: /\n-keyout\n(.+)/, writes: ['FILE'] },
      {
        program: /^openssl$/,
        args: [/^(genrsa|genpkey|-genkey)$/],
        output: /\n-out\n(.+)/,
        writes: ['FILE'],
      },
      { program: /^ssh-keygen$/, args: [/^-[tN]/], output: /\n-f\n(.+)/, writes: ['FILE'] },
    ],
    remedy: manual(
      'Each build draws a new key, and everyone who has the image can read it. The container probably needs it.\nMount it as a secret when the container runs, or remove it:',
      [remove('FILE')],
      { startup: GENERATE_AT_START },
    ),
  },
  'public-key': {
    title: 'The public half of a generated key',
    varies: 'by-content',
    recognize: ({ bytes }) => (isPublicKey(bytes) ? 'a public key' : undefined),
    remedy: manual('It changes with its private key. Make both when the container starts, or mount both.'),
  },
  certificate: {
    title: 'A generated certificate',
    varies: 'always',
    recognize: (file) => {
      const validFrom = certificateIn(file.bytes);
      return validFrom !== undefined && file.isBuildTime(validFrom)
        ? 'a certificate that was issued during the build'
        : undefined;
    },
    remedy: manual(
      'It has a new key, serial number and date in each build. The container probably needs it.\nMount it with its key when the container runs, or remove both:',
      [remove('FILE')],
      { startup: GENERATE_AT_START },
    ),
  },
  'key-store': {
    title: 'A generated key store',
    varies: 'always',
    secret: true,
    recognize: ({ bytes }) =>
      isKeyStore(bytes) ? 'a PKCS#12 or Java key store, with a salt and times' : undefined,
    leftBy: [
      { program: /^keytool$/, args: [/^-(genkey|import)/], output: /\n-keystore\n(.+)/, writes: ['FILE'] },
    ],
    remedy: manual(
      'Make the store once, and keep it with the source. If it has a private key, mount it as a secret.',
      [example('COPY NAME FILE')],
    ),
  },
  'password-salt': {
    title: 'The random salt of a password hash',
    varies: 'always',
    secret: true,
    leftBy: [{ program: /^chpasswd$/, unlessArg: /^(-e|--encrypted)$/, writes: ['/etc/shadow'] }],
    remedy: manual(
      'Make the hash once, with `openssl passwd -6`, and set that in place of the password.\nCOPY an htpasswd file that you made once. For /etc/shadow:',
      [example("RUN ... echo 'USER:HASH' | chpasswd -e")],
    ),
  },
  'random-value': {
    title: 'A random ID or token',
    secret: true,
    remedy: manual('Generate it when the container starts, or pass it in as a secret or a variable.'),
  },
  'ssh-host-keys': {
    title: 'SSH host keys',
    reason: 'they are generated during the install',
    paths: ['etc/ssh/ssh_host_*'],
    varies: 'always',
    secret: true,
    leftBy: [
      aptInstalls('openssh-server|ssh', ['/etc/ssh/ssh_host_*']),
      { program: /^ssh-keygen$/, args: [/^-A$/], writes: ['/etc/ssh/ssh_host_*'] },
    ],
    remedy: manual('sshd does not start without these private keys.', [remove('etc/ssh/ssh_host_*')], {
      startup: 'ssh-keygen -A',
    }),
  },
  'snakeoil-key': {
    title: 'self-signed TLS key',
    reason: 'it is generated during the install',
    paths: ['etc/ssl/private/ssl-cert-snakeoil.key', 'etc/ssl/certs/ssl-cert-snakeoil.pem'],
    varies: 'always',
    secret: true,
    leftBy: [aptInstalls('ssl-cert|postgresql(-\\d+)?|postfix', ['/etc/ssl/private/ssl-cert-snakeoil.key'])],
    remedy: manual(
      'PostgreSQL and other servers do not start without this private key.',
      [runAfter("find /etc/ssl -name '*snakeoil*' -delete -o -lname '*snakeoil*' -delete")],
      { startup: 'make-ssl-cert generate-default-snakeoil' },
    ),
  },
  'random-seed': {
    title: 'random seeds',
    reason: 'they are random',
    paths: ['var/lib/systemd/random-seed', '**/.rnd'],
    varies: 'always',
    secret: true,
  },
  'gnupg-state': {
    title: 'GnuPG state',
    reason: 'it contains times and a random seed',
    paths: ['**/.gnupg/*'],
    except: ['**/.gnupg/*.conf'],
    varies: 'always',
    secret: true,
    remedy: manual('If the container does not use these keys:', [remove('**/.gnupg')]),
  },
} satisfies Entries;
