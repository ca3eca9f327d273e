// Recognises keys, certificates and key stores by their content.
import { X509Certificate } from 'node:crypto';

/** Keys and single certificates are small. A larger file is a bundle, or a program that mentions one. */
const LARGEST_KEY_FILE = 32 * 1024;

const PEM_PRIVATE_KEY = /-----BEGIN [A-Z\d ]*PRIVATE KEY( BLOCK)?-----(\r?\n|\\n)/;
const OTHER_PRIVATE_KEYS = /^(AGE-SECRET-KEY-1|PuTTY-User-Key-File-\d:)/m;
const PUBLIC_KEY =
  /^(-----BEGIN [A-Z\d ]*(PUBLIC KEY|CERTIFICATE REQUEST|DH PARAMETERS)|(ssh|ecdsa)-[\w-]+ AAAA)/;
// In hex. A DER key is a sequence that starts with a version. An RSA modulus, an algorithm or an EC key follows.
const DER_SEQUENCE = '^30(?:[0-7].|81..|82....|83......|80)';
const DER_PRIVATE_KEY = new RegExp(`${DER_SEQUENCE}(?:020100(?:028[12]|30..06)|02010104[2-4].)`);
const PKCS12 = new RegExp(`${DER_SEQUENCE}02010330.{2,8}06092a864886f70d0107`);
const JAVA_KEY_STORE = /^(feedfeed|cececece)0000000[12]/;

const hexStart = (bytes: Buffer): string => bytes.toString('hex', 0, 32);
const smallText = (bytes: Buffer): string =>
  bytes.length <= LARGEST_KEY_FILE && !bytes.includes(0) ? bytes.toString('latin1') : '';

export function isPrivateKey(bytes: Buffer): boolean {
  const text = smallText(bytes);
  return PEM_PRIVATE_KEY.test(text) || OTHER_PRIVATE_KEYS.test(text) || DER_PRIVATE_KEY.test(hexStart(bytes));
}

export const isPublicKey = (bytes: Buffer): boolean => PUBLIC_KEY.test(smallText(bytes));

export const isKeyStore = (bytes: Buffer): boolean =>
  PKCS12.test(hexStart(bytes)) || JAVA_KEY_STORE.test(hexStart(bytes));

/** When the first certificate in a PEM or DER file became valid, in seconds since 1970. */
export function certificateIn(bytes: Buffer): number | undefined {
  const looksLikeOne =
    smallText(bytes).includes('-----BEGIN CERTIFICATE-----') || /^3082....308/.test(hexStart(bytes));
  if (!looksLikeOne || bytes.length > LARGEST_KEY_FILE) return undefined;
  try {
    return Date.parse(new X509Certificate(bytes).validFrom) / 1000;
  } catch {
    return undefined;
  }
}
