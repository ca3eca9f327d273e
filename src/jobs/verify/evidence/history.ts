// What an image's history tells of how it was built: by what, and which layer holds which step.
import { arrayOr, objectOr, stringOr } from '../../../base/json.js';
import type { Image } from '../../../image/manifest/image.js';
import type { Step } from '../../../source/plan/types.js';

export interface Recorded {
  /** Empty for an entry that no instruction made. */
  keyword: string;
  text: string;
  /** The first layer that holds its files. */
  layer: number;
}

export const WRITES_FILES = ['RUN', 'COPY', 'ADD'];

const KEYWORD = /^[A-Z]{3,11}\b/;
const NO_COMMAND = '#(nop)';

function keywordOf(text: string): string {
  const mark = text.startsWith('RUN ') ? -1 : text.indexOf(NO_COMMAND);
  if (mark >= 0) return KEYWORD.exec(text.slice(mark + NO_COMMAND.length).trimStart())?.[0] ?? '';
  return KEYWORD.exec(text)?.[0] ?? (text === '' ? '' : 'RUN');
}

/** Builders quote, space and escape an instruction each in its own way. */
function loosely(text: string): string {
  return ` ${text
    .replace(/["'\\]/g, '')
    .replace(/[\s=,[\]]+/g, ' ')
    .trim()} `;
}

export class History {
  readonly byBuildKit: boolean;
  readonly byKaniko: boolean;
  /** buildah's flags can set and unset any variable or label. */
  readonly mayBeBuildah: boolean;
  /** Whether it has an entry for every instruction, as Docker and buildah write it. */
  readonly complete: boolean;
  /** Whether every COPY has a layer of its own, so that no later step can have hidden its files. */
  readonly layered: boolean;
  readonly entries: Recorded[] = [];
  readonly #countsLayers: boolean;

  constructor({ config, layers }: Image) {
    const written = arrayOr(config.history).map(objectOr);
    let layer = 0;
    let copiesShare = false;
    for (const { created_by, empty_layer } of written) {
      const text = stringOr(created_by) ?? '';
      const keyword = keywordOf(text);
      this.entries.push({ keyword, text, layer: Math.min(layer, layers.length - 1) });
      if (empty_layer !== true) layer++;
      else copiesShare ||= keyword === 'COPY' || keyword === 'ADD';
    }
    this.#countsLayers = layer === layers.length;
    const squashed = /^merge |^create new from /.test(stringOr(written.at(-1)?.comment) ?? '');
    const last = written.at(squashed ? -2 : -1);
    const lastEntry = this.entries.at(squashed ? -2 : -1);
    const marked = this.entries.some(({ text }) => text.includes(NO_COMMAND));
    this.byBuildKit = stringOr(last?.comment)?.startsWith('buildkit.dockerfile') ?? false;
    this.byKaniko = last?.author === 'kaniko';
    const labelled = objectOr(objectOr(config.config).Labels)['io.buildah.version'] !== undefined;
    this.mayBeBuildah = !this.byBuildKit && (labelled || (marked && !config.docker_version));
    const usual =
      marked && (written.length > 1 || !this.mayBeBuildah) && Boolean(lastEntry?.keyword) && !this.byKaniko;
    this.complete = this.byBuildKit || usual;
    this.layered = this.complete && this.#countsLayers && !squashed && (this.byBuildKit || !copiesShare);
  }

  /** The entries of the last RUN, COPY and ADD steps, if they are of the same kinds as these, in order. */
  align(steps: Step[]): Recorded[] | undefined {
    const writing = this.entries.filter(({ keyword }) => WRITES_FILES.includes(keyword));
    const own = writing.slice(Math.max(0, writing.length - steps.length));
    const fits = steps.every(({ instruction }, at) => own[at]?.keyword === instruction.keyword);
    return fits && this.#countsLayers ? own : undefined;
  }

  /** Whether an instruction of this kind said these words, and not as the start of the `other` ones. */
  shows(keyword: string, words: string[], other: string[]): boolean {
    const [wanted, rival] = [loosely(words.join(' ')), loosely(other.join(' '))];
    const hidesIt = rival.length > wanted.length && rival.startsWith(wanted);
    const texts = this.entries.filter((entry) => entry.keyword === keyword).map(({ text }) => loosely(text));
    return texts.some((text) => text.includes(wanted) && !(hidesIt && text.includes(rival)));
  }
}

/** Whether an entry can be the record of this RUN. */
export function recordsCommand({ text }: Recorded, { instruction }: Step): boolean {
  const { words, heredocs, trailer } = instruction;
  const squeezed = (command: string): string => command.replace(/[^!-~]|["',[\]\\]/g, '');
  if (heredocs.length > 0 || trailer !== '') return true;
  const [recorded, command] = [squeezed(text.replace(/ # buildkit$/, '')), squeezed(words.join(''))];
  // Only BuildKit is sure to write nothing after the command, and buildah keeps the escapes of the JSON form.
  if (text.endsWith(' # buildkit')) return recorded.endsWith(command);
  return recorded.includes(command) || (instruction.form === 'json' && instruction.text.includes('\\'));
}
