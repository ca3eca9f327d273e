import t from 'tap';
import { bothWays, COMMIT, inputFindings, PINNED } from '../../support/auditing.js';

t.test('apt', (t) =>
  bothWays(t, 'unpinned-apt', {
    flagged: [
      'RUN apt-get update && apt-get install -y curl',
      'RUN apt install -yq --no-install-recommends curl=7.88.1-10 git',
      'RUN DEBIAN_FRONTEND=noninteractive sudo -E /usr/bin/apt-get -o Dpkg::Use-Pty=0 -y install curl',
      'RUN apt-get install -y \\\n  # tools\n  curl \\\n && rm -rf /var/lib/apt/lists/*',
      'RUN ["apt-get", "install", "-y", "curl"]',
      'RUN ["/bin/bash", "-o", "pipefail", "-ec", "apt-get install -y curl"]',
      'RUN <<EOF\nset -e\napt-get install -y \\\n  curl\nEOF',
      'RUN bash <<-"EOF"\n\tapt-get install -y curl\n\tEOF',
      'RUN if [ -f /x ]; then apt-get install -y curl; fi',
      'RUN case "$A" in amd64) apt-get install -y curl ;; *) true ;; esac',
      'ARG TOOLS="curl git"\nRUN apt-get install -y $TOOLS',
      'ENV INSTALL="apt-get install -y"\nRUN $INSTALL curl',
      "RUN deps='gcc make'; apt-get install -y $deps",
      'RUN apt-get install -y "curl=7.*"',
      'RUN apt-get install -y curl/bookworm-backports',
      'RUN apt-get update && apt-get -y dist-upgrade',
      'RUN apt-get install -y curl && echo snapshot',
      'RUN <<EOF\n# One day: snapshot.debian.org\napt-get install -y curl\nEOF',
      'run --mount=type=cache,target=/var/cache/apt apt-get install curl',
    ],
    clean: [
      'RUN apt-get update && apt-get install -y curl=7.88.1-10+deb12u5 git:amd64=1:2.39.2-1.1 > /dev/null 2>&1',
      'RUN apt-get install -y -t bookworm-backports -o APT::Retries=3 curl=8.1',
      'ARG V\nRUN apt-get install -y curl=$V "git=${GIT_VERSION}"',
      'ARG TOOLS="curl=1 git=2"\nRUN apt-get install -y ${TOOLS}',
      'RUN apt-get install -y $(cat /packages) $FROM_THE_BASE',
      'RUN xargs -a /packages apt-get install -y',
      'RUN apt-get install -y ./app.deb /tmp/*.deb',
      'RUN apt-get install -fy',
      'RUN apt-get purge -y curl && apt-get install -y vim- && apt-get autoremove',
      'RUN apt-get install --snapshot 20250101T000000Z -y curl',
      'RUN echo "deb http://snapshot.debian.org/archive/debian/20250101 bookworm main" > /etc/apt/sources.list\nRUN apt-get install -y curl && apt-get upgrade',
      'COPY <<EOF /etc/apt/apt.conf.d/50snapshot\nAPT::Snapshot "20250101T000000Z";\nEOF\nRUN apt-get install -y curl',
      [
        'COPY my /etc/apt/sources.list\nRUN apt-get install -y curl',
        { my: 'deb https://snapshot.ubuntu.com/ubuntu/x noble main\n' },
      ],
      'RUN echo "apt-get install curl" # apt-get install git',
      'RUN cat > /README <<EOF\napt-get install curl\nEOF',
      'RUN <<EOF\n#!/usr/bin/env python3\napt-get install curl\nEOF',
      'CMD apt-get install curl',
      'RUN command -v apt-get install curl',
    ],
  }),
);

t.test('apk', (t) =>
  bothWays(t, 'unpinned-apk', {
    flagged: [
      'RUN apk add --no-cache curl',
      'RUN apk --update add -t .deps gcc=13.2-r0 make',
      'RUN apk add curl~8 "git>=2"',
      'RUN apk upgrade -U',
    ],
    clean: [
      'RUN apk add --no-cache curl=8.5.0-r0',
      'RUN apk add --virtual build-deps -X https://example.test/main gcc=13.2-r0 && apk del build-deps',
      'RUN apk add --allow-untrusted /tmp/app.apk',
      'RUN apk add --no-network curl',
      'RUN apk update',
    ],
  }),
);

t.test('dnf', (t) =>
  bothWays(t, 'unpinned-dnf', {
    flagged: [
      'RUN dnf -y install httpd',
      'RUN yum install -y java-1.8.0-openjdk',
      'RUN microdnf install gcc-toolset-13',
      'RUN tdnf install -y python3.11',
      'RUN dnf update -y',
      'RUN dnf group install -y "Development Tools"',
    ],
    clean: [
      'RUN dnf install -y httpd-2.4.62 tzdata-2025b-1.el9 git-1:2.43-1.fc40.x86_64 && dnf clean all',
      'RUN dnf --setopt install_weak_deps=0 --enablerepo crb install -y /tmp/app.rpm',
      'RUN dnf install -y --releasever=2023.6.20250101 httpd',
      'RUN tdnf install --snapshottime=1700000000 -y curl',
      'RUN dnf remove -y httpd',
    ],
  }),
);

const requirements = (text, steps = 'COPY requirements.txt .\nRUN pip install -r requirements.txt') => [
  steps,
  { 'requirements.txt': text },
];

t.test('pip', (t) =>
  bothWays(t, 'unpinned-pip', {
    flagged: [
      'RUN pip install flask',
      'RUN python3 -m pip install --no-cache-dir -U pip',
      'RUN /venv/bin/pip3.12 install "flask>=3" requests==2.32.3',
      'RUN uv pip install --system flask==3.*',
      'RUN pipx install poetry',
      requirements('flask==3.0.0\nrequests  # later\n'),
      requirements('\ufeffflask~=3.0\r\n'),
      requirements('flask; python_version == "3.12"\n'),
      requirements('flask\n', 'COPY requirements.txt /tmp/r\nRUN pip install -qr /tmp/r'),
      requirements('flask\n', 'RUN --mount=type=bind,target=/src pip install -r /src/requirements.txt'),
      [
        'COPY . .\nRUN pip install -r req/prod.txt',
        { 'req/prod.txt': '-r base.txt\n-r prod.txt\n', 'req/base.txt': 'flask\n' },
      ],
    ],
    clean: [
      'RUN pip install --index-url https://example.test/simple -t /opt "flask[async]==3.0.0" click===8.1',
      'RUN pip install flask==$VERSION',
      'RUN pip install --no-deps . ./dist/*.whl app-1.0.tar.gz -e /src',
      'RUN pip install -c constraints.txt flask',
      'RUN pip install --no-index --find-links /wheels flask',
      'ENV PIP_REQUIRE_HASHES=1\nRUN pip install flask',
      'RUN UV_EXCLUDE_NEWER=2025-01-01 uv pip install flask',
      'RUN pip install -r /from/the/base.txt && pip uninstall -y flask && pip --version',
      requirements('# locked\n--index-url https://example.test\n\nflask==3.0.0 ; os_name != "nt"\n'),
      requirements('flask==3.0.0 \\\n  --hash=sha256:abc\n'),
      requirements(
        'flask\n',
        'COPY requirements.txt .\nRUN pip install --require-hashes -r requirements.txt',
      ),
      [
        'COPY . .\nRUN pip install -r requirements.txt',
        { 'requirements.txt': 'flask==3\n', 'docs/requirements.txt': 'sphinx\n' },
      ],
      `RUN pip install git+https://example.test/a.git@${COMMIT}`,
    ],
  }),
);

const project = { 'package.json': '{}', 'package-lock.json': '{}', 'yarn.lock': '' };

t.test('npm', (t) =>
  bothWays(t, 'unpinned-npm', {
    flagged: [
      'RUN npm install',
      ['COPY package.json .\nRUN npm i --omit dev', project],
      ['COPY . .\nRUN npm install', { ...project, '.dockerignore': 'package-lock.json' }],
      ['COPY . .\nRUN npm install --no-package-lock', project],
      ['COPY . .\nRUN pnpm install', project],
      ['COPY package.json .\nRUN yarn', project],
      'RUN npm install -g typescript',
      'RUN npm i -g @scope/tool@latest',
      'RUN yarn global add serve@^14.0.0',
      'RUN npm update',
    ],
    clean: [
      'RUN npm ci --omit=dev && npm run build',
      ['COPY package*.json ./\nRUN npm install', project],
      ['COPY . .\nRUN yarn && yarn build', project],
      'RUN yarn install --frozen-lockfile && pnpm i --frozen-lockfile && yarn --version',
      'RUN npm install -g typescript@5.4.5 @scope/tool@1.0.0-rc.1 pnpm@$PNPM_VERSION --prefix /opt',
      'RUN npm install ./app.tgz ../lib',
      'RUN npm install --before 2025-01-01 typescript',
      `RUN npm install github:team/tool#${COMMIT}`,
      `COPY --from=${PINNED} /src /src\nRUN npm install`,
    ],
  }),
);

t.test('a finding names only the loose packages, and its fix has their names', async (t) => {
  const findings = await inputFindings(t, `FROM ${PINNED}\n\nRUN apt-get install -y \\\n curl=1 git make\n`);
  t.match(findings, [
    {
      line: 3,
      endLine: 4,
      severity: 'error',
      message: /for git, make$/,
      fix: /apt-get install \.\.\. git=VERSION make=VERSION$/,
    },
  ]);
});

t.test('--build-arg decides, and a snapshot holds for the stages that start from its own', async (t) => {
  const text = `FROM ${PINNED}\nARG TOOL=curl=1\nRUN apt-get install $TOOL\n`;
  t.same(await inputFindings(t, text), []);
  t.match(await inputFindings(t, text, { recipe: { buildArgs: { TOOL: 'git' } } }), [{ message: /git$/ }]);

  const stages = `FROM ${PINNED} AS a\nRUN repro-sources-list.sh\nFROM a AS b\nRUN apt-get install x\nFROM ${PINNED}\nCOPY --from=b /x /x\nRUN apt-get install y\n`;
  t.same(
    (await inputFindings(t, stages)).map(({ line }) => line),
    [7],
  );
});
