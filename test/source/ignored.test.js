import t from 'tap';
import { dsc, scratch } from '../support/dsc.js';
import { misfits } from '../support/schemas.js';
import { sourceOf } from '../support/source.js';

const FILES = {
  Dockerfile: 'FROM scratch\nCOPY src /src\n',
  '.dockerignore': '# comment\n/node_modules/\n*.log\ndocs\n!docs/keep.md\n**/*.tmp\n*.bak\n!gone\n',
  'node_modules/a/x.tmp': '',
  'debug.log': '',
  'docs/keep.md': '',
  'docs/other.md': '',
  'src/main.js': '',
  'src/old.bak': '',
};

t.test('each path with its rule, and the rules that match nothing', async (t) => {
  const { ignored, checksum } = await sourceOf(t, FILES, {}, { ignored: true });
  t.same(ignored[0].paths, [
    { path: 'debug.log', type: 'file', rule: '*.log', line: 3 },
    { path: 'docs/other.md', type: 'file', rule: 'docs', line: 4 },
    { path: 'node_modules', type: 'directory', rule: 'node_modules', line: 2 },
  ]);
  const unused = [
    { rule: '*.bak', line: 7 },
    { rule: '!gone', line: 8 },
  ];
  t.same(ignored[0].unusedRules, unused, 'a rule that matches inside an ignored directory is in use');
  t.equal(checksum, (await sourceOf(t, FILES)).checksum);
});

t.test('a named context has an ignore file of its own', async (t) => {
  const files = { Dockerfile: 'FROM scratch\nCOPY --from=lib . /', 'lib/.dockerignore': 'a', 'lib/a': '' };
  const result = await sourceOf(t, files, { buildContexts: { lib: 'lib' } }, { ignored: true });
  t.match(result.ignored, { length: 1, 0: { context: 'lib', paths: [{ path: 'a' }] } });
  t.same(misfits('source', result), []);
});

t.test('the command prints them before the checksum', async (t) => {
  const { stdout } = await dsc(['source', '--list', '--ignored'], { cwd: scratch(t, FILES) });
  t.match(stdout, /^ignored +node_modules\/ {2}\(\.dockerignore:2: node_modules\)$/m);
  t.match(stdout, /^unused +\.dockerignore:8: !gone .*\n[0-9a-f]{64}\n$/m);
});
