// One report from the reports of several builds of a Compose or Bake project.
import { jsonText, markup, plain } from './escape.js';
import { mdCode } from './markdown.js';
import type { Style } from './style.js';

interface Part {
  name: string;
  text: string;
}

export function joinText(parts: Part[], style: Style, headings: boolean): string {
  if (!headings) return parts.map(({ text }) => text).join('');
  return parts.map(({ name, text }) => `${style.bold(`== ${plain(name)}`)}\n${text}`).join('\n');
}

export function joinMarkdown(parts: Part[]): string {
  return parts.map(({ name, text }) => `## ${mdCode(name)}\n\n${text}`).join('\n');
}

/** Each part is what `junitReport` wrote, where foreign text has no `<` or `"`. */
export function joinJunit(parts: Part[]): string {
  const suites = parts.map(({ name, text }) =>
    text
      .slice(text.indexOf('  <testsuite '), text.lastIndexOf('</testsuites>'))
      .replace(/<testsuite name="|<testcase classname="/g, (start) => `${start}${markup(plain(name))}: `),
  );
  return `<?xml version="1.0" encoding="UTF-8"?>\n<testsuites>\n${suites.join('')}</testsuites>\n`;
}

/** A run for each build. GitHub accepts several runs of one tool only if their IDs differ. */
export function joinSarif(parts: Part[]): string {
  const logs = parts.map(({ text }) => JSON.parse(text) as { runs: object[] });
  const runs = logs.flatMap((log, at) =>
    log.runs.map((run) => ({ ...run, automationDetails: { id: `dsc/${parts[at]!.name}/` } })),
  );
  return jsonText({ version: '2.1.0', ...logs[0], runs });
}
