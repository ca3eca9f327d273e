/** Of the layers that normalize writes. This file is small, so that the command's help can load it. */
export const COMPRESSIONS = ['gzip', 'gzip-native', 'none'] as const;

export type LayerCompression = (typeof COMPRESSIONS)[number];
