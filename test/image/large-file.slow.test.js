import t from 'tap';
import { capped, must } from '../support/dsc.js';
import { imageArchive, saveFile } from '../support/images.js';
import { header, rawTar, sparseFile } from '../support/raw-tar.js';
import { needs } from '../support/tools.js';

t.test('a 9 GB file is its sparse twin', needs('bash', 'zstd', 'openssl'), async (t) => {
  const size = 9 * 2 ** 30;
  const start = saveFile(
    t,
    Buffer.concat([header({ name: 'model', size, dialect: 'gnu' }), Buffer.from('x')]),
  );
  const layer = `{ cat '${start}'; head -c ${size - 1} /dev/zero; }`;
  const [packed, hashed] = await Promise.all([
    must('bash', ['-c', `${layer} | zstd -1`]),
    must('bash', ['-c', `${layer} | openssl dgst -sha256 -r`]),
  ]);
  const rootfs = { type: 'layers', diff_ids: [`sha256:${hashed.stdout.slice(0, 64)}`] };
  const dense = saveFile(t, await imageArchive({ layers: [packed.bytes], config: { rootfs } }));
  const { images } = (
    await capped(128, 300, [
      'digest',
      '--json',
      dense,
      saveFile(t, await imageArchive({ layers: [rawTar(sparseFile('model', size))] })),
    ])
  ).json();
  t.equal(images[0].digests.content, images[1].digests.content);
});
