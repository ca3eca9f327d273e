import { dsc, must, scratch, testdata } from './dsc.js';

/** A fresh copy of the source that the images in testdata were built from, and a way to run dsc in it. */
export async function checkout(t, folder = scratch(t)) {
  await must('tar', ['-xf', testdata('source.tar'), '-C', folder]);
  const inside = (command, image, flags = [], options = {}) =>
    dsc([command, testdata(image), ...flags], { cwd: folder, ...options });
  return {
    folder,
    record: (image, flags = [], options) => inside('record', image, ['--source', '.', ...flags], options),
    verify: (image, flags, options) => inside('verify', image, flags, options),
  };
}
