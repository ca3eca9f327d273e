// `dsc rebuild` with Docker 26 and buildx, podman 5 and buildah 1.39. Their stores are shared with other tests.
import t from 'tap';
import { currentDocker, STORES } from '../../support/current-docker.js';
import { scratch } from '../../support/dsc.js';
import { contextOf, driver, fsop, testCacheMounts } from '../../support/rebuilding.js';
import { needs } from '../../support/tools.js';

const flags = ['--network', 'none'];

for (const store of STORES) {
  t.test(`heredocs and named contexts, with the ${store} store`, needs('current-docker'), async (t) => {
    const { rebuild } = driver(t, { name: 'docker', env: await currentDocker(store), flags });
    const steps = `COPY <<EOF /note\ntext\nEOF\nCOPY --from=lib . /lib\n${fsop('now', '/t')}`;
    const named = `lib=${scratch(t, { 'a.js': 'a' })}`;
    const result = await rebuild([contextOf(t, steps), '--build-context', named, '--json']);
    t.equal(result.code, 1, result.stderr);
    t.same(
      result.json().differences.flatMap(({ path }) => path ?? []),
      ['t'],
      'only the file with the time differs',
    );
  });
}

for (const name of ['docker', 'podman', 'buildah']) {
  t.test(`cache mounts of ${name}`, needs('current-docker'), async (t) =>
    testCacheMounts(t, { name, env: await currentDocker('classic'), flags }),
  );
}
