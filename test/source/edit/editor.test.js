import t from 'tap';
import { addFlag, runBefore, SET_EPOCH } from '../../../dist/lib/noise/remedy.js';
import { suggestChanges } from '../../../dist/lib/source/edit/index.js';
import { remedyFor } from '../../../dist/lib/noise/causes.js';
import { editLastRun, editorOf } from '../../support/editing.js';

const LOG = { kind: 'remove', paths: ['/log'] };
const DATE = { kind: 'date' };

/** Each row is the text after FROM, and what it becomes. A second run must change nothing. */
function check(t, edits, rows) {
  for (const [before, after = before] of rows) {
    const edited = editLastRun(`FROM a\n${before}`, ...edits);
    t.equal(edited, `FROM a\n${after}`, JSON.stringify(before));
    t.equal(editLastRun(edited, ...edits), edited, 'and nothing on a second run');
  }
}

t.test('a clean-up follows the style of the step', async (t) =>
  check(
    t,
    [LOG],
    [
      ['RUN make\n', 'RUN make && rm -rf /log\n'],
      ['RUN make', 'RUN make && rm -rf /log'],
      ['run make;\n', 'run make && rm -rf /log;\n'],
      ['RUN make # why\n', 'RUN make && rm -rf /log # why\n'],
      ['RUN echo "a # b" a#b\n', 'RUN echo "a # b" a#b && rm -rf /log\n'],
      ['RUN make || true\n', 'RUN make || true && rm -rf /log\n'],
      ['RUN make || exit 1\n', 'RUN make || exit 1 && rm -rf /log\n'],
      ['RUN serve &\n', 'RUN serve & rm -rf /log\n'],
      ['RUN a \\\n# note\n\n\t&& b\n', 'RUN a \\\n# note\n\n\t&& b \\\n\t&& rm -rf /log\n'],
      ['RUN a && \\\n  b\n', 'RUN a && \\\n  b && \\\n  rm -rf /log\n'],
      ['RUN set -eux; \\\n\ta; \\\n\tb\n', 'RUN set -eux; \\\n\ta; \\\n\tb; \\\n\trm -rf /log\n'],
      ['RUN a && rm -rf /x/*\n', 'RUN a && rm -rf /x/* /log\n'],
      ['RUN a || rm -rf /x\n', 'RUN a || rm -rf /x && rm -rf /log\n'],
      ['RUN rm -rf /log && a\n', 'RUN rm -rf /log && a && rm -rf /log\n'],
      ['USER app\nRUN sudo make\n', 'USER app\nRUN sudo make && sudo rm -rf /log\n'],
      ['RUN exec make\n', 'RUN ( exec make ) && rm -rf /log\n'],
      [
        'RUN set -e; if a; then b; fi\n',
        'RUN set -e; if a; then b; fi; status=$?; rm -rf /log; exit $status\n',
      ],
      ['RUN --network=none a\n', 'RUN --network=none a && rm -rf /log\n'],
      [`RUN ${'a'.repeat(90)}\n`, `RUN ${'a'.repeat(90)} \\\n    && rm -rf /log\n`],
    ],
  ),
);

t.test('exec form, heredocs and SHELL', async (t) =>
  check(
    t,
    [LOG],
    [
      ['RUN ["make", "a b", "$c"]\n', "RUN make 'a b' '$c' && rm -rf /log\n"],
      ['RUN ["bash", "-c", "a \\"b\\""]\n', 'RUN ["bash", "-c", "a \\"b\\" && rm -rf /log"]\n'],
      ['RUN ["a", \\\n# note\n "b"]\n', '# note\nRUN a b \\\n    && rm -rf /log\n'],
      [
        'SHELL ["bash", "-lc"]\nRUN ["a"]\n',
        'SHELL ["bash", "-lc"]\nRUN ["/bin/sh", "-c", "a && rm -rf /log"]\n',
      ],
      ['RUN <<EOF\na\nb\n# end\nEOF\n', 'RUN <<EOF\na\nb && rm -rf /log\n# end\nEOF\n'],
      ['RUN <<-EOF\n\tset -e\n\ta\n\tEOF', 'RUN <<-EOF\n\tset -e\n\ta\n\trm -rf /log\n\tEOF'],
      ["RUN <<EOF\ncat <<X >f\nit's\nX\nEOF\n", "RUN <<EOF\ncat <<X >f && rm -rf /log\nit's\nX\nEOF\n"],
      ["RUN python3 <<EOF\nprint('\nEOF\n", "RUN python3 <<EOF && rm -rf /log\nprint('\nEOF\n"],
      [
        'RUN <<EOF\n#!/usr/bin/perl\n1;\nEOF\n',
        "RUN /usr/bin/perl <<'EOF' && rm -rf /log\n#!/usr/bin/perl\n1;\nEOF\n",
      ],
      ['SHELL ["pwsh", "-Command"]\nRUN a\n'],
      ['RUN echo "open\n'],
      ['RUN --mount=type=cache,target=/log/cache a\n'],
    ],
  ),
);

t.test('line ends, a byte order mark and another escape character stay', async (t) => {
  const text = '\ufeff# escape=`\r\nFROM a\r\n# why\r\nRUN a `\r\n  && b\r\n';
  t.equal(
    editLastRun(text, LOG, SET_EPOCH),
    '\ufeff# escape=`\r\nFROM a\r\nARG SOURCE_DATE_EPOCH=315532800\r\n# why\r\nRUN a `\r\n  && b `\r\n  && rm -rf /log\r\n',
  );
  t.notMatch(editLastRun('FROM a\r\nRUN <<EOF\r\nexec a #\r\nEOF\r\n', LOG), /[^\r]\n/);
});

t.test('a variable is declared once, in the stage that needs it', async (t) => {
  const epoch = 'ARG SOURCE_DATE_EPOCH';
  check(
    t,
    [SET_EPOCH],
    [
      ['RUN a\nRUN b\n', `RUN a\n${epoch}=315532800\nRUN b\n`],
      ['ENV SOURCE_DATE_EPOCH=1\nRUN a\n'],
      [`${epoch}=7\nFROM b\nRUN a\n`, `${epoch}=7\nFROM b\n${epoch}=7\nRUN a\n`],
    ],
  );
  t.equal(editLastRun(`${epoch}=7\nFROM a\nRUN a\n`, SET_EPOCH), `${epoch}=7\nFROM a\n${epoch}\nRUN a\n`);
});

t.test('date takes the epoch', async (t) => {
  const at = '-d "@$SOURCE_DATE_EPOCH"';
  check(
    t,
    [DATE],
    [
      ['RUN go build -X "d=$(date -u +%F)"\n', `RUN go build -X "d=$(date ${at} -u +%F)"\n`],
      ['RUN echo "`date`"\n', 'RUN echo "`date -d @$SOURCE_DATE_EPOCH`"\n'],
      ['RUN TZ=UTC /bin/date >f\n', `RUN TZ=UTC /bin/date ${at} >f\n`],
      ['RUN cat >f <<EOF\nOn $(date)\nEOF\n', `RUN cat >f <<EOF\nOn $(date ${at})\nEOF\n`],
      ['RUN bash <<EOF\ndate >f\nEOF\n', `RUN bash <<EOF\ndate ${at} >f\nEOF\n`],
      [
        `RUN sh -c 'date >f' && su a -c "date >g"\n`,
        `RUN sh -c 'date ${at} >f' && su a -c "date -d @$SOURCE_DATE_EPOCH >g"\n`,
      ],
      ["RUN cat >f <<'EOF'\n$(date)\nEOF\n"],
      ["RUN echo date '$(date)' && date -r f\n"],
      ['RUN until [ $(date +%s) -gt 5 ]; do :; done\n'],
    ],
  );
});

t.test('flags, commands that go first, and versions', async (t) => {
  check(
    t,
    [addFlag('mvn', '-Dt=1')],
    [
      ['RUN cd a && \\\n  ./mvnw package\n', 'RUN cd a && \\\n  ./mvnw -Dt=1 package\n'],
      ['RUN ["mvn", "package"]\n', 'RUN ["mvn", "-Dt=1", "package"]\n'],
      ['RUN mvn -Dt=2 package && echo mvn\n'],
    ],
  );
  check(
    t,
    [runBefore('composer config x')],
    [['RUN cd a && A=1 composer install\n', 'RUN cd a && composer config x && A=1 composer install\n']],
  );
  check(
    t,
    [{ kind: 'pin', from: 'curl', to: 'curl=1:7.0~a+b' }],
    [
      [
        'RUN apt-get install -y curl && curl a && apt-get purge curl\n',
        'RUN apt-get install -y curl=1:7.0~a+b && curl a && apt-get purge curl\n',
      ],
    ],
  );
});

t.test('without a build, files that a later step needs stay', async (t) => {
  const suggest = (steps, rule, path) =>
    suggestChanges(editorOf(`FROM a\n${steps}`), [{ rule, line: 2, remedy: remedyFor(rule, { path }) }]);
  const lists = (steps) => suggest(steps, 'apt-lists', '/var/lib/apt/lists/x');
  t.match(lists('RUN apt-get update && apt-get install b\n'), [
    { line: 2, text: /rm -rf \/var\/lib\/apt\/lists/ },
  ]);
  t.same(lists('RUN apt-get update\nRUN apt-get install b\n'), []);
  t.same(lists('RUN ["apt-get", "update"]\n'), [], 'the image may have no shell');
  t.same(suggest('RUN ssh-keygen -A\n', 'ssh-host-keys', '/etc/ssh/ssh_host_rsa_key'), []);
});
