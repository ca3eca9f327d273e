// Which commands the audit knows the effect of. The others are counted, so that "Passed" does not promise too much.
import type { Command } from '../../../source/shell/commands.js';
import { isFetcher, verifies } from './fetchers.js';
import { isKnownInstaller } from './installers/index.js';
import { listOf } from './installers/types.js';

/** They fetch nothing and run no other code, or another check covers them. */
const PLAIN = new Set(
  listOf(
    ': [ [[ test true false set unset shift cd pushd popd pwd exit return break continue read trap umask ulimit shopt wait sleep ' +
      'echo printf cat tee head tail cut tr sort uniq wc grep egrep sed awk jq yq expr seq diff cmp envsubst base64 yes dos2unix ' +
      'ls find stat file du df which type command hash id whoami getent env printenv nproc arch uname hostname date ldd ' +
      'basename dirname realpath readlink mktemp mkdir rmdir rm unlink cp mv ln install touch truncate chmod chown chgrp sync ' +
      'setcap strip patch tar bsdtar unzip gunzip xz unxz bzip2 bunzip2 zstd 7z git gpg gpgconf md5sum sha1sum sha256sum sha512sum ' +
      'zip jar gzip keytool ssh-keygen chpasswd useradd adduser groupadd addgroup usermod groupmod userdel deluser groupdel chsh ldconfig locale-gen localedef update-locale ' +
      'update-alternatives update-ca-certificates update-ca-trust apt-mark apt-cache apt-key dpkg dpkg-query dpkg-divert rpm ' +
      'debconf-set-selections lsb_release a2enmod a2dismod a2ensite a2dissite docker-php-ext-enable ' +
      'write-host write-output new-item remove-item copy-item move-item rename-item get-childitem get-item test-path set-location ' +
      'new-object expand-archive set-executionpolicy set-itemproperty out-null join-path setenvironmentvariable ' +
      'getenvironmentvariable setx md del rd copy move ren dir',
  ),
);

export function isUnderstood(command: Command): boolean {
  const { program, args, followed, runs } = command;
  const onlyAsks = args.length === 1 && /^(?:--version|-version|version|-v|-V|--help)$/.test(args[0]!);
  return (
    followed ||
    onlyAsks ||
    PLAIN.has(program) ||
    runs.some(isFetcher) ||
    isFetcher(command) ||
    verifies(command) ||
    isKnownInstaller(command)
  );
}
