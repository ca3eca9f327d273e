import { mergeNoise, type IgnoredNoise } from '../../image/noise-free/ignored-noise.js';
import { fact, type Fact, type FactSheet } from '../facts.js';
import { codeCacheText, noiseAmount } from '../noise.js';

export function noiseFacts(noise: IgnoredNoise | undefined): Fact[] {
  if (!noise) return [];
  const causes = [...new Set(noise.causes.map(({ cause }) => cause))].join(', ');
  const caches = codeCacheText(noise);
  return [
    fact('noise', `ignored: ${noiseAmount(noise)}${causes && ` (${causes})`}`),
    ...(caches ? [{ ...fact('note', caches), tone: 'warn' as const }] : []),
  ];
}

/** Puts the noise into the first line, since a reader may see no other. */
export function withNoiseHeadline(sheet: FactSheet, images: { noise?: IgnoredNoise }[]): FactSheet {
  const noise = mergeNoise(images.map((image) => image.noise));
  if (!noise) return sheet;
  if (sheet.verdict !== 'reproduced') return { ...sheet, headline: `${sheet.headline} (ignoring noise)` };
  return { ...sheet, verdict: 'reproduced, ignoring noise', headline: noiseAmount(noise) };
}
