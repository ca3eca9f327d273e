// The kinds of text that change from build to build, each with the function that takes it out of a text.
import { AUTOLOADER_SUFFIX } from '../catalogue/php.js';
import { CERTIFICATE_IN_BUNDLE, PASSWORD_HASH } from '../catalogue/secrets.js';
import type { CauseId } from '../causes.js';
import { certificateIn } from '../key-files.js';
import type { Remedy } from '../remedy.js';
import { withoutDates } from './dates.js';

export interface VaryingText {
  cause: CauseId;
  /** As in "only ... differ". */
  what: string;
  /** Where it is not the usual one of the cause. */
  remedy?: Remedy;
  /** `times` are those at which this version was written. */
  remove(text: string, times: number[]): string;
}

const DAY = 86_400;
/** The names that mktemp, Python, pip, Go, gcc and Rust make up. */
const RANDOM_NAME =
  /\.?tmp\.?\w{6,10}|(?:pip|build)-[a-z-]+-\w{8}|go-build\d+|cc\w{6}|[\w-]+\.(?![a-z]+\b)[A-Za-z\d]{6,10}/;
const TEMP_PATH = new RegExp(`/tmp/(?:${RANDOM_NAME.source})(?![\\w-])(?:/[\\w.-]+_[\\da-f]{32})?`, 'g');
const RANDOM_UUID = /\b[\da-f]{8}-[\da-f]{4}-[14][\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}\b/gi;
/** A whole file of hex or base64, or a long value with a digit in it for a setting such as SECRET_KEY. */
const TOKEN =
  /^(?=.{0,99}\d)[A-Z\d+/=]{16}[A-Z\d+/=\n]{0,1024}$|((?:secret|token|key|salt|password)\w{0,20}["']? ?[=:] ?["']?)(?=[^\s\d]{0,99}\d)[\w+/=:-]{16,}/gi;
const CERTIFICATE = /-----BEGIN CERTIFICATE-----[\w+/=\s]{1,16384}-----END CERTIFICATE-----/g;

/** Later times count too, because a builder can set the image's times back. */
export const isRecent = (times: number[], seconds: number): boolean =>
  times.some((time) => seconds >= time - 2 * DAY);

function withoutNewCertificates(text: string, times: number[]): string {
  return text.replace(CERTIFICATE, (pem) =>
    isRecent(times, certificateIn(Buffer.from(pem)) ?? NaN) ? '\0' : pem,
  );
}

function sortLines(text: string): string {
  const ending = text.endsWith('\n') ? '\n' : '';
  const lines = text.slice(0, text.length - ending.length).split('\n');
  return lines.sort().join('\n') + ending;
}

export const DATES: VaryingText = { cause: 'text-dates', what: 'dates', remove: withoutDates };

export const TEMP_PATHS: VaryingText = {
  cause: 'temp-path',
  what: 'the name of a temporary folder',
  remove: (text) => text.replace(TEMP_PATH, '\0'),
};

/** In the order in which they are taken out. Where two explain the same bytes, the earlier one is named. */
export const VARYING_TEXT: VaryingText[] = [
  { cause: 'line-ends', what: 'line ends', remove: (text) => text.replaceAll('\r\n', '\n') },
  DATES,
  TEMP_PATHS,
  {
    cause: 'composer-suffix',
    what: "the suffix of the autoloader's classes",
    remove: (text) => text.replace(AUTOLOADER_SUFFIX, '\0'),
  },
  {
    cause: 'password-salt',
    what: 'a salted password hash',
    remove: (text) => text.replace(PASSWORD_HASH, '\0'),
  },
  {
    cause: 'certificate',
    what: 'a certificate that was issued during the build',
    remedy: CERTIFICATE_IN_BUNDLE,
    remove: withoutNewCertificates,
  },
  {
    cause: 'random-value',
    what: 'a value that looks random',
    remove: (text) => text.replace(RANDOM_UUID, '\0').replace(TOKEN, '$1\0'),
  },
  { cause: 'line-order', what: 'the order of lines', remove: sortLines },
];
