import { createHash } from 'node:crypto';
import { file, rawTar } from './raw-tar.js';

/** Layers large enough to go to worker threads, whatever their compression. */
export function largeLayers(megabytes = 6) {
  const noise = (seed, outputLength) =>
    createHash('shake128', { outputLength }).update(seed).digest('latin1');
  const small = Array.from({ length: 3000 }, (_, at) =>
    file(`lib/${at % 50}/caf\xe9-${at}`, noise(`${at}`, at % 700), {
      uid: at,
      xattrs: at % 9 ? {} : { 'user.a': `\x80${at}` },
    }),
  );
  return [
    rawTar(small, file('big', noise('big', megabytes * 2 ** 20))),
    rawTar(file('.wh.big'), file('medium', noise('medium', 300_000))),
    rawTar(file('tiny', 'x')),
  ];
}
