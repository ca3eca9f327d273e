import { decoderTarget } from '../decoder-target.js';

export const { tools, seeds, check } = decoderTarget('xz');
