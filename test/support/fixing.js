// Small builds with a real shell, for `dsc fix`.
import { readFileSync } from 'node:fs';
import { dsc, scratch } from './dsc.js';
import { findTool } from './tools.js';

const BASE = `FROM scratch AS base
COPY busybox /bin/
RUN ["/bin/busybox", "sh", "-c", "/bin/busybox --install -s /bin && mkdir -p /tmp /etc /var/log /home/app && (echo root:x:0:0::/:/bin/sh; echo app:x:7:7::/home/app:/bin/sh) > /etc/passwd && echo app:x:7: > /etc/group && chown 7 /home/app"]
`;

/** A context whose Dockerfile starts with a stage `base` of three lines. `busybox` has to be the static one. */
export function busyboxContext(t, steps, files = {}) {
  const busybox = { content: readFileSync(findTool('busybox')), mode: 0o755 };
  return scratch(t, { Dockerfile: BASE + steps, busybox, ...files });
}

export const stepsOf = (context) => readFileSync(`${context}/Dockerfile`, 'utf8').slice(BASE.length);

/** `builder` is `{ name, env, flags }`. */
export function runFix(context, { name, env, flags }, ...args) {
  return dsc(['fix', '--builder', name, ...args, '--', ...flags], { env, cwd: context });
}
