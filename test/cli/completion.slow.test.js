import { join } from 'node:path';
import t from 'tap';
import { BIN, dsc, must, scratch, writeFiles } from '../support/dsc.js';
import { needs } from '../support/tools.js';

/** Runs `script` in a shell that has dsc on its PATH and the completion in `./completion`. Returns its lines. */
async function linesFrom(t, shell, script) {
  const cwd = scratch(t, {
    'bin/dsc': { content: `#!/bin/sh\nexec '${process.execPath}' '${BIN}' "$@"\n`, mode: 0o755 },
    'image.tar': '',
  });
  writeFiles(cwd, { completion: (await dsc(['completion', shell])).stdout });
  const env = { PATH: `${join(cwd, 'bin')}:${process.env.PATH}`, HOME: cwd, SHELL: shell };
  return (await must(shell, ['-c', script], { cwd, env })).stdout.trimEnd().split('\n');
}

t.test('bash', needs('bash'), async (t) => {
  const script = `source completion
    try() { COMP_WORDS=(dsc "$@"); COMP_CWORD=$#; _dsc dsc; echo "[\${COMPREPLY[*]}]"; }
    try ver; try verify --loc; try compare a b --level r; try verify ima`;
  t.strictSame(await linesFrom(t, 'bash', script), ['[verify]', '[--lock]', '[runtime rootfs]', '[]']);
});

t.test('zsh', needs('zsh'), async (t) => {
  // Completion only runs in an interactive shell, so the keys are typed into one.
  const script = `zmodload zsh/zpty; zpty shell zsh -fi
    zpty -w shell 'bindkey -e; autoload compinit; compinit -u -D; source completion'
    zpty -w shell $'dsc ver\\t--loc\\tima\\t\\C-aecho > typed '
    zpty -w shell exit
    zpty -r shell > /dev/null; cat typed`;
  t.strictSame(await linesFrom(t, 'zsh', script), ['dsc verify --lock image.tar']);
});

t.test('fish', needs('fish'), async (t) => {
  const script = `source completion
    for line in 'dsc ver' 'dsc verify --loc' 'dsc verify ima'; complete -C $line | cut -f1; end`;
  t.strictSame(await linesFrom(t, 'fish', script), ['verify', '--lock', 'image.tar']);
});
