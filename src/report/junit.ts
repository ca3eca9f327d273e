import { markup, plain } from './escape.js';

export interface TestCase {
  name: string;
  failure?: { message: string; detail?: string };
  /** Why it was not checked. */
  skipped?: string;
  output?: string;
}

function testCase(suite: string, { name, failure, skipped, output }: TestCase): string {
  const attribute = (text: string): string => markup(plain(text));
  const body = [
    failure &&
      `<failure message="${attribute(failure.message)}">${markup(failure.detail ?? failure.message)}</failure>`,
    skipped && `<skipped message="${attribute(skipped)}"/>`,
    output && `<system-out>${markup(output)}</system-out>`,
  ];
  return `    <testcase classname="${attribute(suite)}" name="${attribute(name)}">${body.filter(Boolean).join('')}</testcase>\n`;
}

export function junitReport(suite: string, cases: TestCase[]): string {
  const failures = cases.filter((one) => one.failure).length;
  const skipped = cases.filter((one) => one.skipped).length;
  const totals = `name="${markup(plain(suite))}" tests="${cases.length}" failures="${failures}" errors="0"`;
  return (
    `<?xml version="1.0" encoding="UTF-8"?>\n<testsuites ${totals}>\n  <testsuite ${totals} skipped="${skipped}">\n` +
    `${cases.map((one) => testCase(suite, one)).join('')}  </testsuite>\n</testsuites>\n`
  );
}
