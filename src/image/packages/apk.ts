import { fieldOf, paragraphsOf, type Manager, type Package } from './manager.js';

/** `F:` names a folder, and each `R:` after it a file there. */
function* pathsIn(lines: string[]): Generator<string> {
  let folder = '';
  for (const line of lines) {
    if (line.startsWith('F:')) yield (folder = line.slice(2));
    else if (line.startsWith('R:')) yield `${folder}/${line.slice(2)}`;
  }
}

export const apk: Manager = {
  name: 'apk',
  record: /^(usr\/)?lib\/apk\/db\/installed$/,
  read: ({ content }) =>
    paragraphsOf(content).flatMap((lines): Package[] => {
      const [name, version] = [fieldOf(lines, 'P'), fieldOf(lines, 'V')];
      // A virtual package's version is the time of the build, which a rule explains.
      if (!name || !version || fieldOf(lines, 'T') === 'virtual meta package') return [];
      return [{ key: name, name, version, paths: () => pathsIn(lines) }];
    }),
  shared: /^((usr\/)?lib\/apk\/db\/[^/]+|etc\/apk\/world|etc\/ld\.so\.cache)$/,
  pin: (name, version) => `${name}=${version}`,
  fix: (pins) => `RUN apk add --no-cache ${pins}`,
};
