import t from 'tap';
import { bothWays, COMMIT, inputFindings, PINNED } from '../../support/auditing.js';

const SUM = 'b'.repeat(64);
const [LATEST, RELEASE] = ['https://a.test/releases/latest/tool.tgz', 'https://a.test/v1.2.3/tool.tgz'];
const onWindows = (script) => `SHELL ["powershell", "-Command"]\nRUN ${script}`;
const outcomeOf = async (t, steps) =>
  (await inputFindings(t, `FROM ${PINNED} AS first\n${steps}\n`)).map(
    ({ severity, rule }) => `${severity} ${rule}`,
  );

t.test('a download needs a check', (t) =>
  bothWays(t, 'unchecked-download', {
    flagged: [
      `RUN curl -fsSLo /usr/bin/tool ${LATEST}`,
      `RUN curl -H "A: b.c/d" --retry 3 ${LATEST} > /tool`,
      `RUN wget -qO- ${LATEST} | tar -xz -C /opt`,
      `RUN wget ${LATEST} && sha256sum tool.tgz`,
      `RUN curl -O ${LATEST} && echo "${SUM}  other.tgz" | sha256sum -c`,
      'RUN VERSION=$(curl -s api.a.test/latest)',
      `ENV URL=${LATEST}\nRUN aria2c "$URL"`,
      `RUN php -r "copy('${LATEST}', 'setup.php');"`,
      'RUN svn checkout https://a.test/trunk src',
      `RUN wget ${LATEST}\nRUN wget ${RELEASE}.gz && sha256sum -c SUMS && sha512sum -c SUMS`,
      'RUN aws s3 cp s3://bucket/model.bin /model',
      'RUN dnf install -y https://a.test/release-latest-9.noarch.rpm',
      onWindows(`Invoke-WebRequest -UseBasicParsing -Uri ${LATEST} -OutFile C:\\t.zip`),
      onWindows(`(New-Object Net.WebClient).DownloadFile('${LATEST}', 't.zip')`),
      `FROM mcr.microsoft.com/windows/nanoserver@sha256:${SUM}\nRUN curl.exe -o C:\\t.zip ${LATEST}`,
    ],
    clean: [
      `RUN curl -fLo t ${LATEST} && echo "${SUM} *t" | sha256sum -c -`,
      `RUN wget ${LATEST}\nRUN echo "$SUM  tool.tgz" | sha512sum --check`,
      `RUN wget -O t ${LATEST} && test "$(sha256sum t | cut -d' ' -f1)" = ${SUM}`,
      [`COPY SUMS .\nRUN curl -O ${LATEST} && shasum -a 256 -c SUMS`, { SUMS: '' }],
      `RUN curl -O ${RELEASE} -O ${RELEASE}.asc && gpg --batch --verify tool.tgz.asc tool.tgz`,
      `RUN wget ${RELEASE} && curl ${RELEASE}.sha256 | sha256sum -c`,
      `RUN wget ${LATEST} && mv tool.tgz /t && echo "${SUM}  /t" | sha256sum -c`,
      `RUN php -r "copy('${LATEST}', 's.php');" && php -r "exit(hash_file('sha384', 's.php') !== 'a');"`,
      `RUN curl -O https://a.test/team/a/${COMMIT}/file`,
      `RUN curl -I ${LATEST} && curl -o /dev/null ${LATEST} && wget --spider ${LATEST} && curl --version`,
      'RUN curl -o /page http://localhost:8080/',
      onWindows(`iwr ${LATEST} -OutFile t.zip; if ((Get-FileHash t.zip).Hash -ne '${SUM}') { exit 1 }`),
    ],
  }),
);

t.test('it is an error if the URL is meant to move, and otherwise a warning', async (t) => {
  const [error, warning] = [['error unchecked-download'], ['warning unchecked-download']];
  t.same(await outcomeOf(t, `RUN wget ${LATEST}`), error);
  t.same(await outcomeOf(t, 'RUN wget https://raw.a.test/team/a1.2/master/file'), error);
  t.same(await outcomeOf(t, 'RUN wget https://a.test/cli-linux-x86_64.zip'), error);
  t.same(await outcomeOf(t, `RUN wget ${RELEASE}`), warning);
  t.same(await outcomeOf(t, 'RUN wget https://a.test/$VERSION/tool'), warning);
  t.same(await outcomeOf(t, 'RUN curl https://a.test/signing | gpg --dearmor -o /key'), warning);
  t.same(await outcomeOf(t, `RUN wget ${LATEST} ${LATEST}.sha256 && sha256sum -c tool.tgz.sha256`), warning);
});

t.test('a later step or stage may check an ADD', async (t) => {
  const check = (name) => `RUN echo "${SUM}  ${name}" | sha256sum -c`;
  t.same(await outcomeOf(t, `ADD ${LATEST} /tmp/\n${check('/tmp/tool.tgz')}`), []);
  t.same(await outcomeOf(t, `ADD ${LATEST} /t\nFROM ${PINNED}\nCOPY --from=first /t /t\n${check('/t')}`), []);
  t.same(await outcomeOf(t, `ADD ${LATEST} /a\nADD ${RELEASE} /b\n${check('/b')}`), ['error unchecked-add']);
});

t.test('PowerShell runs downloads too', (t) =>
  bothWays(t, 'download-to-shell', {
    flagged: [
      'RUN powershell -Command "iex (iwr https://a.test/i.ps1)"',
      "RUN powershell -Command Set-Location C:; iex ((New-Object Net.WebClient).DownloadString('https://a.test/i.ps1'))",
      onWindows('irm a.test/i.ps1 | iex'),
      onWindows(
        "$s = (New-Object Net.WebClient).DownloadString('https://a.test/i.ps1'); Invoke-Expression $s",
      ),
    ],
    clean: [onWindows("iex 'Write-Host https://a.test/i.ps1'")],
  }),
);
