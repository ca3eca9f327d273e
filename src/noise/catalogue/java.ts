// Java: the JVM, Maven and Gradle.
import { automatic, example, manual, remove, runAfter } from '../remedy.js';
import type { Entries } from '../types.js';
import { aptInstalls } from './debian.js';

const MAVEN_STATE = ['_remote.repositories', 'resolver-status.properties', '*.lastUpdated'];
const MAVEN_NAMES = MAVEN_STATE.map((name) => `-name '${name}'`).join(' -o ');

export const JAVA = {
  'java-cacerts': {
    title: 'Java trust store',
    reason: 'each entry contains the time when it was added',
    paths: [
      'etc/ssl/certs/java/cacerts',
      'etc/pki/ca-trust/extracted/java/cacerts',
      'var/lib/ca-certificates/java-cacerts',
    ],
    varies: 'always',
    leftBy: [
      aptInstalls('(default|openjdk-\\d+)-j(re|dk)(-headless)?|ca-certificates-java', [
        '/etc/ssl/certs/java/cacerts',
      ]),
    ],
    remedy: manual('Java needs this file for TLS. Make it once, and keep it with the source:', [
      remove('FILE'),
      example('COPY cacerts FILE'),
    ]),
  },
  'java-perfdata': {
    title: "the JVM's performance counters",
    reason: 'they are named by process ID',
    paths: ['tmp/hsperfdata_*/*'],
    varies: 'always',
    leftovers: [{ set: 1, kind: 'state', paths: ['tmp/hsperfdata_*/#'] }],
  },
  'maven-state': {
    title: "Maven's download records",
    reason: 'they record the time of each download',
    paths: MAVEN_STATE.map((name) => `**/${name}`),
    alsoExplains: ['**/maven-metadata-local.xml'],
    varies: 'always',
    // Never the jars beside them, which are the application's dependencies.
    leftovers: [
      {
        set: 1,
        kind: 'state',
        paths: ['~/.m2', 'usr/share/maven/ref'].map(
          (home) => `${home}/repository/**/{resolver-status.properties,*.lastUpdated}`,
        ),
      },
    ],
    leftBy: [
      {
        program: /^mvnw?$/,
        unlessArg: /^(-o$|--offline$|-v$|-Dmaven\.repo\.local)/,
        writes: ['~/.m2/repository/*/_remote.repositories'],
      },
    ],
    remedy: automatic([runAfter(`find ~/.m2/repository \\( ${MAVEN_NAMES} \\) -delete`)], {
      note: 'This keeps the downloaded dependencies:',
    }),
  },
  'gradle-state': {
    title: "Gradle's logs, locks and file hashes",
    reason: 'they contain times and process IDs',
    paths: [
      '**/.gradle/{daemon,caches/journal-1,buildOutputCleanup}',
      '**/.gradle/{,caches/}#.*/{fileHashes,executionHistory,taskHistory}',
    ],
    alsoExplains: [
      '**/.gradle/{.tmp,caches/#.*,caches/build-cache-1,caches/modules-2/metadata-*,**/*.lock,**/*.bin}',
    ],
    varies: 'always',
    // Not `modules-2`, `wrapper` or `jdks`, which contain dependencies and programs.
    leftovers: [
      { set: 1, kind: 'log', paths: ['~/.gradle/daemon/**'] },
      { set: 1, kind: 'cache', holdsCode: true, paths: ['~/.gradle/caches/build-cache-1/**'] },
      {
        set: 1,
        kind: 'state',
        paths: [
          '~/.gradle/caches/journal-1/**',
          '~/.gradle/caches/#.*/{fileHashes,fileContent,executionHistory,javaCompile}/**',
          '~/.gradle/caches/modules-2/modules-2.lock',
        ],
      },
    ],
    leftBy: [
      {
        program: /^gradlew?$/,
        unlessArg: /^(-v|-g|--gradle-user-home.*)$/,
        unlessSet: ['GRADLE_USER_HOME'],
        writes: ['~/.gradle/daemon'],
      },
    ],
    remedy: manual('Build in a stage of its own, and copy only the result:', [
      example('COPY --from=build /src/build/libs/NAME.jar /app/'),
    ]),
  },
  'git-properties': {
    title: 'git.properties',
    reason: 'it records the time and host of the build',
    paths: ['**/git.properties'],
    varies: 'always',
    remedy: manual('If the application does not read git.build.time or git.build.host:', [
      runAfter("sed -i '/^#/d; /^git.build/d' FILE"),
    ]),
  },
} satisfies Entries;
