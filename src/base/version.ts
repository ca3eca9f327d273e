declare const BUILD_VERSION: string;

/** The package's version, filled in by the build. */
export const VERSION: string = BUILD_VERSION;
