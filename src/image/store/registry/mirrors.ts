// Where to look for an image, by podman's registries.conf: its mirrors in order, then the registry itself.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse, TomlError } from 'smol-toml';
import { DscError, readError } from '../../../base/errors.js';
import { arrayOr, objectOr, stringOr, type Json, type JsonObject } from '../../../base/json.js';
import { decodeText } from '../../../base/text-file.js';
import { configHome } from './credentials.js';
import { fullName, parseImageName, type ImageName } from './name.js';

export interface Location {
  name: ImageName;
  /** Plain HTTP is allowed. Certificates are still checked. */
  insecure: boolean;
}

/** One `[[registry]]` table. */
interface Section {
  file: string;
  prefix: string;
  table: JsonObject;
}

const SYSTEM_FILE = '/etc/containers/registries.conf';

const invalid = (file: string, cause: string): DscError =>
  new DscError('usage', `${file}: ${cause}`, 'Fix that file, or name another in CONTAINERS_REGISTRIES_CONF.');

function dropInsOf(file: string): string[] {
  const folder = `${file}.d`;
  try {
    const names = readdirSync(folder).filter((name) => name.endsWith('.conf'));
    return names.sort().map((name) => join(folder, name));
  } catch {
    return [];
  }
}

/** Later files win. */
function configFiles(): string[] {
  const own = join(configHome(), 'containers/registries.conf');
  const named = process.env.CONTAINERS_REGISTRIES_CONF;
  if (!named && existsSync(own)) return [own, ...dropInsOf(own)];
  const main = named ? [named] : [SYSTEM_FILE].filter(existsSync);
  return [...main, ...dropInsOf(SYSTEM_FILE), ...dropInsOf(own)];
}

const withoutSlash = (value: Json | undefined): string => (stringOr(value) ?? '').replace(/\/+$/, '');

function readSections(file: string): Section[] {
  let tables: Json | undefined;
  try {
    tables = parse(decodeText(readFileSync(file))).registry as Json | undefined;
  } catch (error) {
    throw error instanceof TomlError
      ? invalid(file, `line ${error.line} is not valid TOML`)
      : readError(file, error);
  }
  if (tables !== undefined && !Array.isArray(tables))
    throw invalid(file, 'write [[registry]], not [registry]');
  return arrayOr(tables).map((value) => {
    const table = objectOr(value);
    const prefix = withoutSlash(table.prefix) || withoutSlash(table.location);
    if (!prefix) throw invalid(file, 'a [[registry]] has neither a prefix nor a location');
    return { file, prefix, table };
  });
}

/** What follows the prefix in a full name. Undefined if the prefix does not match. */
function restAfter(prefix: string, name: string): string | undefined {
  if (prefix.startsWith('*.')) {
    const [host = ''] = name.split(/[:/]/);
    return host.endsWith(prefix.slice(1)) ? name.slice(host.length) : undefined;
  }
  const rest = name.slice(prefix.length);
  // After a bare host, a colon starts a port, which makes it another registry.
  return name.startsWith(prefix) && (prefix.includes('/') ? /^([/:@]|$)/ : /^\//).test(rest)
    ? rest
    : undefined;
}

function mirrorsFor({ table }: Section, name: ImageName): JsonObject[] {
  if (table['mirror-by-digest-only'] === true && !name.digest) return [];
  const unfit = name.digest ? 'tag-only' : 'digest-only';
  return arrayOr(table.mirror)
    .map((mirror) => objectOr(mirror))
    .filter((mirror) => mirror['pull-from-mirror'] !== unfit);
}

export function locationsOf(name: ImageName): Location[] {
  const full = fullName(name);
  const section = configFiles()
    .flatMap(readSections)
    .filter(({ prefix }) => restAfter(prefix, full) !== undefined)
    .sort((a, b) => a.prefix.length - b.prefix.length)
    .at(-1);
  if (!section) return [{ name, insecure: false }];
  const { file, prefix, table } = section;
  const locate = (entry: JsonObject): Location => {
    const location = withoutSlash(entry.location);
    if (!location && entry !== table) throw invalid(file, `a mirror of ${prefix} has no location`);
    try {
      const moved = location ? parseImageName(location + restAfter(prefix, full)) : name;
      return { name: moved, insecure: entry.insecure === true };
    } catch {
      throw invalid(file, `a location for ${prefix} is not HOST[:PORT][/PATH]`);
    }
  };
  const locations = [...mirrorsFor(section, name), ...(table.blocked === true ? [] : [table])].map(locate);
  if (locations.length === 0) throw invalid(file, `${prefix} is blocked`);
  return locations;
}
