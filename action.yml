name: dsc
description: Verifies that a container image reproduces, or audits a Dockerfile for what will keep it from reproducing

inputs:
  command:
    description: verify or audit
    default: verify
  image:
    description: The image, such as docker-daemon:app or image.tar. Optional for audit
  source:
    description: The build context
  dockerfile:
    description: The Dockerfile, if it is not the one in the context
  target:
    description: The stage that is built
  platform:
    description: The platform that is built
  build-args:
    description: Build arguments, one NAME=VALUE on each line
  build-contexts:
    description: Named contexts, one NAME=PATH on each line
  level:
    description: The level at which builds must match
  lock:
    description: For verify. The lock file, which must exist. With an empty value, no lock file is used
    default: dsc.lock
  name:
    description: For verify. Which build in the lock file
  fail-on:
    description: For audit. The lowest severity that fails the step
  sarif:
    description: For audit. A file to write the findings to, as SARIF
  args:
    description: More flags of the command, one on each line, such as --exclude=var/log

outputs:
  verdict:
    description: The verdict of verify, passed or failed for audit, or error if dsc gave no answer
    value: ${{ steps.dsc.outputs.verdict }}
  digest:
    description: The digest of the image. Several are separated by spaces
    value: ${{ steps.dsc.outputs.digest }}
  source-checksum:
    description: The checksum of the source. Several are separated by spaces
    value: ${{ steps.dsc.outputs.source-checksum }}

runs:
  using: composite
  steps:
    - name: Build dsc
      shell: bash
      run: |
        cd "$GITHUB_ACTION_PATH"
        if [ ! -f dist/cli/main.js ]; then
          npm ci --ignore-scripts --include=dev --no-audit --no-fund
          node scripts/build.js
        fi
    # Inputs go through the environment, so no shell reads them as code.
    - id: dsc
      name: Run dsc
      shell: bash
      env:
        ACTION_INPUTS: ${{ toJSON(inputs) }}
      run: node "$GITHUB_ACTION_PATH/action/run.js"
