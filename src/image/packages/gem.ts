import type { Manager } from './manager.js';

const SPECIFICATION = /(^|\/)specifications\/(default\/)?[^/]+\.gemspec$/;
/** The places that are named after a gem and its version. The folder above them may have such a name too. */
const OWN_PLACE =
  /\/(?:gems|doc|cache|build_info|extensions\/[^/]+\/[^/]+)\/([^/]+-\d[^/]*?)(?:\.gem|\.info)?(?:$|\/(?!(?:gems|doc|cache|build_info|extensions|specifications)\/))/;

export const gem: Manager = {
  name: 'gem',
  record: SPECIFICATION,
  read({ path, content }) {
    const text = content.toString('latin1');
    const name = /^ *s\.name = "([^"\n]+)"/m.exec(text)?.[1];
    const version = /^ *s\.version = "([^"\n]+)"/m.exec(text)?.[1];
    if (!name || !version) return undefined;
    return [{ key: `${path.replace(SPECIFICATION, '')}/${name}`, name, version, paths: () => [path] }];
  },
  goesWith(path) {
    const place = OWN_PLACE.exec(path);
    return place ? `${path.slice(0, place.index)}/specifications/${place[1]}.gemspec` : undefined;
  },
  shared: /(^|\/)Gemfile\.lock$/,
  pin: (name, version) => `${name}:${version}`,
  fix: (pins) => `# Commit Gemfile.lock and set BUNDLE_FROZEN=true, or pin:\nRUN gem install ${pins}`,
};
