// How BuildKit decides what an ignore file hides, said the slow and plain way: a regular expression for each
// rule, tried on each prefix of the path. It knows `*`, `**`, `?` and simple classes.
function matcherOf(pattern) {
  const isText = (text) => !/[*?[\]]/.test(text);
  if (pattern.startsWith('**') && isText(pattern.slice(2))) {
    return (path) => path.endsWith(pattern.slice(2)) || `/${path}` === pattern.slice(2);
  }
  if (pattern.endsWith('**') && isText(pattern.slice(0, -2)))
    return (path) => path.startsWith(pattern.slice(0, -2));
  const PIECES = { '*': '[^/]*', '?': '[^/]', '.': '\\.' };
  const source = pattern.replace(
    /\*\*\/?|[*?.]/g,
    (piece, at) => PIECES[piece] ?? (at + piece.length === pattern.length ? '.*' : '([^\\n]*/)?'),
  );
  return (path) => RegExp(`^${source}$`, 'u').test(path);
}

export function hiddenByReference(rules, path) {
  const matchers = rules.map(({ pattern }) => matcherOf(pattern));
  const matchedAbove = new Set();
  let hidden = false;
  for (const [depth] of path.split('/').entries()) {
    const prefix = path.split('/', depth + 1).join('/');
    hidden = false;
    for (const [index, { negated }] of rules.entries()) {
      if (matchedAbove.has(index) || (negated === hidden && matchers[index](prefix))) {
        matchedAbove.add(index);
        hidden = !negated;
      }
    }
  }
  return hidden;
}
