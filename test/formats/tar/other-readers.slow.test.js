// The tar reader against Python's tarfile and GNU tar, on archives that each of them wrote.
import { closeSync, ftruncateSync, linkSync, openSync, readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { sha256 } from '../../../dist/lib/base/hash.js';
import { parseTar } from '../../../dist/lib/formats/tar/read.js';
import { must, scratch } from '../../support/dsc.js';
import { limits } from '../../support/read.js';
import { needs } from '../../support/tools.js';

const LIST = `
import hashlib, json, sys, tarfile
raw = lambda text: text.encode("utf8", "surrogateescape").decode("latin1")
with tarfile.open(sys.argv[1], encoding="utf8") as archive:
    print(json.dumps([[raw(m.name), raw(m.linkname), m.mode & 0o7777, m.uid, m.gid, m.mtime,
        hashlib.sha256(archive.extractfile(m).read()).hexdigest() if m.isreg() else ""] for m in archive]))
`;

const WRITE = `
import io, random, sys, tarfile
random.seed(7)
word = lambda: "".join(random.choices("ab .-é日\\udce9", k=random.choice([1, 5, 60, 120]))) + "z"
with tarfile.open(sys.argv[1], "w", format=getattr(tarfile, sys.argv[2]), encoding="utf8") as archive:
    for _ in range(300):
        m = tarfile.TarInfo("/".join(word() for _ in range(random.randint(1, 3))))
        m.type = random.choice([tarfile.REGTYPE] * 3 + [tarfile.DIRTYPE, tarfile.SYMTYPE, tarfile.FIFOTYPE])
        m.mode, m.uid, m.mtime = random.randrange(0o10000), random.choice([0, 1000, 2**31]), random.choice([0, -9, 2**34])
        m.linkname = word() if m.issym() else ""
        content = random.randbytes(random.choice([0, 1, 511, 512, 513, 3000])) if m.isreg() else b""
        m.size = len(content)
        archive.addfile(m, io.BytesIO(content))
`;

const ours = (path) => parseTar(readFileSync(path), limits);

async function agree(t, path) {
  const row = ({ header: { name, linkTarget, mode, uid, gid, mtime, type }, content }) => [
    name.replace(/\/$/, ''),
    linkTarget,
    mode,
    uid,
    gid,
    mtime,
    type === 'file' ? sha256(content) : '',
  ];
  t.strictSame(ours(path).map(row), (await must('python3', ['-c', LIST, path])).json(), 'as Python reads it');
  const listed = await must('tar', ['--quoting-style=literal', '-tf', path]);
  t.equal(
    ours(path)
      .map(({ header }) => `${header.name}\n`)
      .join(''),
    listed.bytes.toString('latin1'),
    'names as GNU tar reads them',
  );
  const contents = await must('tar', ['-xOf', path]);
  t.equal(
    sha256(Buffer.concat(ours(path).map(({ content }) => content))),
    sha256(contents.bytes),
    'contents as GNU tar reads them',
  );
}

for (const format of ['GNU_FORMAT', 'PAX_FORMAT']) {
  t.test(`written by Python in ${format}`, needs('python3', 'tar'), async (t) => {
    const path = join(scratch(t), 'a.tar');
    await must('python3', ['-c', WRITE, path, format]);
    await agree(t, path);
  });
}

const PAX_SPARSE = ['0.0', '0.1', '1.0'].map((version) => `--format=pax -S --sparse-version=${version}`);
for (const flags of [
  '--format=v7',
  '--format=ustar',
  '--format=oldgnu -S',
  '--format=gnu -S',
  ...PAX_SPARSE,
]) {
  t.test(`written by GNU tar ${flags}`, needs('python3', 'tar'), async (t) => {
    const long = flags.includes('v7') ? 'd/f' : `${'d'.repeat(90)}/${'f'.repeat(90)}`;
    const folder = scratch(t, { [`in/${long}`]: 'long', 'in/résumé': 'text', 'in/link': { link: 'résumé' } });
    linkSync(join(folder, 'in/résumé'), join(folder, 'in/same'));
    const sparse = openSync(join(folder, 'in/sparse'), 'w');
    for (let piece = 0; piece < 60; piece++) writeSync(sparse, `piece ${piece}`, piece * 65_536);
    ftruncateSync(sparse, 5_000_000);
    closeSync(sparse);
    await must('tar', [...flags.split(' '), '-cf', 'a.tar', 'in'], { cwd: folder });
    await agree(t, join(folder, 'a.tar'));
  });
}
