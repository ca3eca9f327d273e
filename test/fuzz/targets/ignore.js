// Ignore files, in each builder's reading.
import assert from 'node:assert';
import { Filter } from '../../../dist/lib/base/glob/filter.js';
import { parseIgnoreFile } from '../../../dist/lib/source/context/ignore-file.js';
import { textOf } from '../../../dist/lib/source/text.js';
import { ignoreWarnings } from '../../../dist/lib/source/warnings.js';

const PATHS = ['a', 'a/b/c.js', 'src/lib/a.log', 'src/\xc3\xa9/\xff', 'a\nb/[x]/**'].map((path) =>
  path.split('/'),
);

export const words = [
  '\n',
  '\n!',
  '*',
  '**',
  '**/',
  '/',
  '../',
  '?',
  '[',
  '[^',
  '-',
  ']',
  '\\',
  '+',
  '|',
  'a',
  'src',
  '\r',
];

export const seeds = () =>
  ['*\n!src\nsrc/**/*.log\n!**/c.js\n', '\ufeff# a\r\n/a/./b/\r\n[a-c]?\n!a/\\[x\\]\n**é\n'].map((text) =>
    Buffer.from(text),
  );

export function check(bytes) {
  for (const dialect of ['buildkit', 'buildah', 'classic']) {
    const rules = parseIgnoreFile(textOf(bytes), '.dockerignore', dialect);
    ignoreWarnings({ path: '.dockerignore', rules }, dialect);
    const root = Filter.of(rules, dialect);
    for (const path of PATHS) {
      let [filter, closed] = [root, false];
      for (const name of path) {
        filter = filter.child(name);
        assert.ok(!closed || filter.hidden || dialect !== 'buildkit', 'a closed directory holds something');
        closed ||= filter.closed;
      }
    }
  }
}
