import { defineCommand, EXIT } from '../define-command.js';
import { print } from '../terminal.js';

/** yargs prints what may follow the words after this flag. */
export const COMPLETE = '--get-yargs-completions';

// Where dsc offers nothing, each shell completes file names.
const SCRIPTS = {
  bash: `_dsc() {
  local word
  COMPREPLY=()
  while IFS= read -r word; do
    COMPREPLY+=("$word")
  done < <("$1" ${COMPLETE} "\${COMP_WORDS[@]:1:COMP_CWORD}" 2> /dev/null)
}
complete -o bashdefault -o default -F _dsc dsc
`,
  zsh: `#compdef dsc
_dsc() {
  local -a found
  found=(\${(f)"$("\${words[1]}" ${COMPLETE} "\${(@)words[2,CURRENT]}" 2> /dev/null)"})
  compadd -a found || _files
}
if [[ $funcstack[1] == _dsc ]]; then _dsc; else compdef _dsc dsc; fi
`,
  fish: `function __dsc_complete
    set -l words (commandline -opc)
    set -l current (commandline -ct)
    $words[1] ${COMPLETE} $words[2..] "$current" 2> /dev/null
    or __fish_complete_path "$current"
end
complete -c dsc -f -a '(__dsc_complete)'
`,
};

export const completionCommand = defineCommand({
  usage: 'completion <shell>',
  summary: 'Print a script that completes commands and flags in a shell',
  options: (parser) =>
    parser
      .positional('shell', { choices: ['bash', 'zsh', 'fish'] as const, demandOption: true })
      .example('source <($0 completion bash)', 'Turn it on. Add this line to ~/.bashrc to keep it'),
  async run({ shell }) {
    await print(SCRIPTS[shell]);
    return EXIT.passed;
  },
});
