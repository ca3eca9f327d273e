import type { Verification } from '../../jobs/verify/result.js';
import { factWords, type Fact } from '../facts.js';
import { junitReport, type TestCase } from '../junit.js';
import { changeSections } from './changes.js';
import { imageTitle } from './facts.js';
import { imageFacts } from './sheet.js';

const lines = (facts: Fact[]): string =>
  facts.map((fact) => `${fact.label || ' '}: ${factWords(fact)}`).join('\n');

/** One case for the input's integrity, and one for each image. */
export function verifyJunit({ input, faults, notes, images }: Verification): string {
  const detail = faults.map(({ message }) => message).join('\n');
  const integrity: TestCase = {
    name: `${input} is intact`,
    failure: detail ? { message: 'damaged', detail } : undefined,
    output: notes.join('\n'),
  };
  const cases = images.map((image): TestCase => {
    const name = `${imageTitle(image)}: ${image.verdict}${image.noise ? ', ignoring noise' : ''}`;
    const text = lines([
      ...imageFacts(image),
      ...changeSections(image.changes).flatMap(({ facts }) => facts),
    ]);
    const passed = image.verdict === 'intact' || image.verdict === 'reproduced';
    return {
      name: imageTitle(image),
      ...(passed ? { output: `${name}\n${text}` } : { failure: { message: image.verdict, detail: text } }),
    };
  });
  return junitReport('dsc verify', [integrity, ...cases]);
}
