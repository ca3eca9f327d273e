import t from 'tap';
import { CAUSES } from '../../dist/lib/noise/causes.js';
import { fixText } from '../../dist/lib/noise/fix-text.js';
import { causesLeftBy } from '../../dist/lib/noise/left-by.js';
import { noiseRuleFor } from '../../dist/lib/noise/match-rule.js';

function leftBy(command, variables = {}) {
  const found = causesLeftBy(command.split(' '), { env: (name) => variables[name] });
  return [...new Set(found.map(({ cause }) => cause.id))].sort().join(' ');
}

t.test('what commands leave behind', async (t) => {
  const cases = {
    'apt-get update': 'apt-lists',
    '/usr/bin/apt-get -y install curl': 'apt-logs ldconfig-cache',
    'apt-get install -y openssh-server=1:9.2': 'apt-logs ldconfig-cache ssh-host-keys',
    'apt-get install -y openssh-client': 'apt-logs ldconfig-cache',
    'apt-get install --simulate curl': '',
    'apt-get clean': '',
    'apk add curl': 'apk-cache',
    'apk add --no-cache curl': '',
    'python3 -m pip install flask': 'pip-cache pyc-time',
    'pip install --no-cache-dir --no-compile flask': '',
    'npm ci': 'npm-cache',
    'npm --version': '',
    'go build .': 'go-cache',
    'useradd app': 'shadow-day',
    chpasswd: 'password-salt',
    'chpasswd -e': '',
    'echo apt-get install': '',
  };
  for (const [command, causes] of Object.entries(cases)) t.equal(leftBy(command), causes, command);
});

t.test('variables that prevent it', async (t) => {
  const epoch = { SOURCE_DATE_EPOCH: '1' };
  t.equal(leftBy('pip install flask', { ...epoch, PIP_NO_CACHE_DIR: '1' }), '');
  t.equal(leftBy('useradd app', epoch), '');
  t.equal(leftBy('adduser -D app', epoch), 'shadow-day', 'BusyBox ignores the epoch');
  t.match(fixText(causesLeftBy(['adduser', '-D', 'app'])[0].remedy), /^RUN \.\.\. && sed /m);
});

t.test("the fix is for the step's home and working directory", async (t) => {
  const fixes = (words, context) =>
    causesLeftBy(words, context)
      .map(({ remedy }) => fixText(remedy))
      .join('\n');
  t.match(fixes(['go', 'build']), 'rm -rf ~/.cache/go-build');
  t.match(fixes(['go', 'build'], { home: '/home/a b' }), "rm -rf '/home/a b/.cache/go-build'");
  t.match(fixes(['pnpm', 'install'], { workdir: '/app' }), 'rm -rf /app/node_modules/.modules.yaml');
});

t.test('compare would give a predicted file the same cause', async (t) => {
  for (const { id, paths, leftBy: rules = [] } of Object.values(CAUSES))
    for (const path of paths ? rules.flatMap(({ writes }) => writes) : [])
      t.equal(noiseRuleFor(path.replace(/^\//, '').replaceAll('*', 'x'))?.id, id, path);
});
