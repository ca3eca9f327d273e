// Says what an input is, when it is not an image.
import { DscError } from '../../base/errors.js';
import { shorten } from '../../base/words.js';
import { sniffCompression } from '../../formats/compression/sniff.js';
import { BLOCK } from '../../formats/tar/block.js';

const SAVE = 'Make one with `docker save -o image.tar NAME`.';

const LOOKALIKES: [start: RegExp, what: string, hint: string][] = [
  [/^$/, 'it is empty', `Check that the command that wrote it succeeded. ${SAVE}`],
  [
    /^version https:\/\/\S+\/spec\/v1/,
    'it is a Git LFS pointer, not the file itself',
    'Fetch the file with `git lfs pull`.',
  ],
  [
    // eslint-disable-next-line no-control-regex
    /^PK(\x03\x04|\x05\x06)/,
    'it is a zip archive',
    'CI services zip their artifacts: unzip it, and name the tar inside.',
  ],
  [
    /^(\xff\xfe|\xfe\xff|\xef\xbb\xbf[^\0]*\0)/,
    "it was re-encoded as UTF-16 or UTF-8 text, as PowerShell's `>` does, which cannot be undone",
    'Save it again without `>`: `docker save -o image.tar NAME`.',
  ],
  [
    /^\s*<(!doctype|html|\?xml)/i,
    'it is a web page, perhaps an error page from a download',
    'Download it again.',
  ],
  [
    /^\s*[{[][^\0]*$/,
    'it is JSON',
    'Name the archive, or the directory that contains index.json or manifest.json.',
  ],
  [
    /^[^\0]*^\s*FROM\s[^\0]*$/im,
    'it is a Dockerfile',
    `\`dsc source\` reads those. This command needs an image. ${SAVE}`,
  ],
];

function notAnImage(what: string, hint: string): DscError {
  return new DscError('not-an-image', `not an image: ${what}`, hint);
}

/** For an input whose first bytes, after decompression, are not a tar header. */
export function notATar(head: Buffer): DscError {
  const start = head.toString('latin1', 0, BLOCK);
  const known = LOOKALIKES.find(([pattern]) => pattern.test(start));
  if (known) return notAnImage(known[1], known[2]);
  if (sniffCompression(head) !== 'none') return notAnImage('it is compressed twice', 'Decompress it once.');
  if (/^\0+$/.test(start)) return notAnImage('it is an empty tar archive, or starts with zeros', SAVE);
  if (head.length < BLOCK && head.includes(0))
    return notAnImage('it is cut short in its first header', 'Copy or save it again.');
  return notAnImage('it is not a tar archive, raw or compressed', SAVE);
}

/** For an archive or directory that has no manifest. `names` are those at its top. */
export function noManifest(names: string[]): DscError {
  const has = (name: string): boolean => names.includes(name);
  const lack = 'it has no manifest.json or index.json';
  if (has('repositories')) {
    const hint = 'Load it into Docker 28 or older, and save it again.';
    return notAnImage(`${lack}; a save by Docker before 1.10 has none, and no digests to check`, hint);
  }
  if (has('Dockerfile') || has('Containerfile')) {
    return notAnImage(
      `${lack}, and looks like a build context`,
      `\`dsc source\` reads those. This command needs an image. ${SAVE}`,
    );
  }
  if (['.dockerenv', 'etc', 'bin', 'usr', 'proc'].some(has)) {
    const hint = 'Use `docker save`, which keeps the layers and the config.';
    return notAnImage(
      `${lack}; it is a bare file system, as \`docker export\` writes or a single layer is`,
      hint,
    );
  }
  if (names.length === 0) return notAnImage('it is empty', SAVE);
  const inner = names.find((name) => /\.(tar(\.\w+)?|tgz)$/.test(name));
  const hint = inner
    ? `If ${inner} is the image, name that file.`
    : `\`docker export\` gives no image. ${SAVE}`;
  return notAnImage(`${lack}, only ${shorten(names.slice(0, 20).join(', '), 80)}`, hint);
}
