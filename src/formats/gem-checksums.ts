// checksums.yaml, in which a gem lists the hashes of its other two members.

export const GEM_CHECKSUMS = 'checksums.yaml.gz';
export const LARGEST_CHECKSUM_LIST = 2 ** 12;

const LIST =
  /^(?:---\n)?(?:SHA(?:1|256|512):\n(?: {2}(?:metadata|data\.tar)\.gz: (['"]?)[0-9a-f]+\1\n){1,2}){1,3}$/;

/** Whether the text is as RubyGems writes it. */
export const isChecksumList = (text: string): boolean =>
  text.length <= LARGEST_CHECKSUM_LIST && LIST.test(text);

/** YAML quotes only checksums that look like a number, about one in 60, so here all are quoted. */
export function withChecksums(
  list: string,
  checksum: (algorithm: string, part: string, stated: string) => string,
): string {
  return list.replace(/(SHA\d+):\n(?: .*\n)+/g, (section, algorithm: string) =>
    section.replace(
      /(\S+): ['"]?(\w+)['"]?/g,
      (_, part: string, stated: string) => `${part}: '${checksum(algorithm, part, stated)}'`,
    ),
  );
}
