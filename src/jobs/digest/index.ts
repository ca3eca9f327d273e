// `dsc digest`: computes the digests of images, and checks them against a checksum file.
export { checkDigests, type DigestCheck, type DigestCheckOptions, type DigestCheckResult } from './check.js';
export { digest, type DigestOptions, type DigestResult, type ImageDigests } from './digest.js';
