// What rebuild takes from provenance, which anyone may have written. No builder is needed to see that.
import t from 'tap';
import { provenanceIn } from '../../../dist/lib/image/provenance.js';
import { takeFlags } from '../../../dist/lib/jobs/rebuild/release/take-flags.js';
import { storedRecipe } from '../../../dist/lib/jobs/verify/lock/file.js';

const DIGEST = 'a'.repeat(64);

function statement(args, uris) {
  const materials = uris.map((uri) => ({ uri, digest: { sha256: DIGEST } }));
  const request = { frontend: 'gateway.v0', args, secrets: [{ id: 'key' }], ssh: [{ id: 'default' }] };
  const externalParameters = { configSource: { path: '../../Other' }, request };
  const buildType = 'https://github.com/moby/buildkit/blob/master/docs/attestations/slsa-definitions.md';
  return {
    predicate: { buildDefinition: { buildType, externalParameters, resolvedDependencies: materials } },
  };
}

function take(args, { recipe, builderArgs, uris = [] } = {}) {
  const request = {
    // `true` lists no flags, as a builder without --build-context does.
    builder: { name: 'podman', program: 'true' },
    recipe: { context: '.', ...recipe },
    dockerfile: {
      text: 'FROM debian:12 AS app\nCOPY --from=r.example:5000/tool /a /a\n',
      file: 'Dockerfile',
      builder: 'docker',
    },
    ownArgs: [],
  };
  return takeFlags(provenanceIn(statement(args, uris)), 'linux/arm64', request, { builderArgs });
}

t.test('nothing that grants access is taken', async (t) => {
  const { flags, notTaken } = await take({
    target: '--output=/etc',
    source: 'r.example/frontend',
    filename: '../../Other',
    'force-network-mode': 'host',
    'context:app': 'local:/etc',
    'build-arg:BUILDKIT_SYNTAX': 'r.example/frontend',
    'build-arg:https_proxy': 'http://r.example',
    'build-arg:NPM_TOKEN': 'hunter2',
    'build-arg:A=B': 'x',
    'build-arg:NUL': 'a\0b',
    'build-arg:AUTHOR': '--secret id=x',
    'label:a=b': 'x',
  });
  t.strictSame(flags, ['--platform=linux/arm64', '--build-arg=AUTHOR=--secret id=x']);
  t.match(
    notTaken.join('|'),
    /BUILDKIT_SYNTAX.*https_proxy.*NPM_TOKEN.*--file.*--build-context app.*--network.*--secret/,
  );
  t.notMatch(notTaken.join(), /hunter2/);
});

t.test("the user's flags win, before and after the --", async (t) => {
  const args = { target: 'app', 'build-arg:A': '1', 'build-arg:B': '1', 'build-arg:C': '1', 'label:l': '1' };
  const recipe = { target: 'mine', buildArgs: { A: '2' } };
  const { flags, request } = await take(args, {
    recipe,
    builderArgs: ['--build-arg', 'B=2', '--label=l=2', '--platform=linux/386'],
  });
  t.strictSame(flags, ['--build-arg=C=1']);
  t.strictSame(request.recipe, { context: '.', target: 'mine', buildArgs: { C: '1', A: '2' } });
});

t.test("with a project, the lock file gets what was taken, and not the project's own flags", async (t) => {
  const project = { tool: 'compose', name: 'app' };
  const given = { context: '.', project, buildArgs: { TYPED: '1' } };
  const recipe = { project, buildArgs: { TYPED: '1', OWN: '1' }, resolved: { given } };
  const { request } = await take({ target: 'app', 'build-arg:OWN': '1', 'build-arg:TAKEN': '2' }, { recipe });
  t.strictSame(storedRecipe(request.recipe, 'dsc.lock'), {
    ...given,
    target: 'app',
    buildArgs: { TYPED: '1', TAKEN: '2' },
  });
});

t.test('only images that the Dockerfile names are pinned', async (t) => {
  const uris = [
    'debian@12?platform=linux%2Famd64',
    'r.example%3A5000/tool@latest',
    'docker/dockerfile@1',
    'debian@11',
    '%zz',
  ];
  const { notTaken } = await take({}, { uris: uris.map((uri) => `pkg:docker/${uri}`) });
  t.strictSame(
    notTaken.flatMap((text) => /^FROM (\S+)/.exec(text)?.[1] ?? []),
    [`debian:12@sha256:${DIGEST}`, `r.example:5000/tool@sha256:${DIGEST}`],
  );
});
