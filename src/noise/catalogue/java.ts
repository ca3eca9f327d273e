// Java: the JVM, Maven and Gradle.
import { remove } from '../remedy.js';
import type { Entries } from '../types.js';

export const JAVA = {
  'java-cacerts': {
    title: 'Java trust store',
    reason: 'each entry contains the time when it was added',
    fix: '# Make the trust store once, and keep it with the source:\nRUN ... && rm -f /etc/ssl/certs/java/cacerts\nCOPY cacerts /etc/ssl/certs/java/cacerts',
    paths: [
      'etc/ssl/certs/java/cacerts',
      'etc/pki/ca-trust/extracted/java/cacerts',
      'var/lib/ca-certificates/java-cacerts',
    ],
    varies: 'always',
  },
  'java-perfdata': {
    title: "the JVM's performance counters",
    reason: 'they are named by process ID',
    fix: remove('/tmp/hsperfdata_*'),
    paths: ['tmp/hsperfdata_*/*'],
    varies: 'always',
  },
  'maven-state': {
    title: "Maven's download records",
    reason: 'they record the time of each download',
    fix: remove('~/.m2/repository'),
    paths: ['**/_remote.repositories', '**/resolver-status.properties', '**/*.lastUpdated'],
    varies: 'always',
  },
  'git-properties': {
    title: 'git.properties',
    reason: 'it records the time and host of the build',
    fix: "RUN ... && find . -name git.properties -exec sed -i '/^#/d; /^git.build/d' {} +",
    paths: ['**/git.properties'],
    varies: 'always',
  },
} satisfies Entries;
