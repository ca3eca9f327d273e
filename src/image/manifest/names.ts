/** `docker.io/library/app:1` as people write it: `app:1`. */
export function familiarName(name: string): string {
  return name.replace(/^(?:(?:index\.)?docker\.io\/(?:library\/)?|localhost\/)/, '');
}

/** A name without its tag and digest. */
export function repositoryOf(name: string): string {
  return familiarName(name)
    .replace(/@.*/s, '')
    .replace(/:[^:/]*$/, '');
}

/** A bare word is a tag, as an OCI layout's reference name often is. */
export function isFullName(name: string): boolean {
  return /[:/@]/.test(name);
}

/** A full name as it is compared: familiar, and with `:latest` if it has no tag. */
export const tagOf = (name: string): string => familiarName(name).replace(/^[^:@]*$|\/[^:@/]*$/, '$&:latest');

/** The names by which a runtime finds it. Docker calls many images `latest`, so a bare tag counts only if it is alone. */
export function tagsOf({ names }: { names: string[] }): string[] {
  const full = names.filter(isFullName);
  return [...new Set(full.length > 0 ? full.map(tagOf) : names.filter(Boolean))];
}

/** Full names first, each once. A bare tag that a full name ends in says nothing more. */
export function tidyNames(names: string[]): string[] {
  const full = new Map<string, string>();
  for (const name of names.filter(isFullName))
    if (!full.has(familiarName(name))) full.set(familiarName(name), name);
  const tags = new Set([...full.keys()].map((name) => name.slice(name.lastIndexOf(':') + 1)));
  return [...full.values(), ...new Set(names.filter((name) => name && !isFullName(name) && !tags.has(name)))];
}
