// Fixes that several causes share.
export const remove = (paths: string): string => `RUN ... && rm -rf ${paths}`;

/** As an ARG it reaches the steps below it, and stays out of the image. Zip files cannot hold an earlier time. */
export const EPOCH_FIX = 'ARG SOURCE_DATE_EPOCH=315532800';

/** The epoch makes compileall and pip write hashes in place of times. An import would still write times. */
export const PYC_FIX = `${EPOCH_FIX}\nARG PYTHONDONTWRITEBYTECODE=1`;
