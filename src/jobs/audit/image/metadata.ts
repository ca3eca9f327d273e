// What a rebuild changes outside the files' contents: their times, and fields of the config.
import { arrayOr, objectOr, stringOr } from '../../../base/json.js';
import { count, shorten } from '../../../base/words.js';
import { CAUSES } from '../../../noise/causes.js';
import { DROPPED_LABELS } from '../../../image/tree/config.js';
import { cleanPath } from '../../../formats/tar/path.js';
import type { Finding } from '../types.js';
import { DateFinder } from './dates.js';
import { secondsOf, type HistoryEntry } from '../../../source/layers/index.js';
import { placeOf, severityAt, type Findings, type Subject } from './subject.js';

const HOST_FIX =
  '# Build with BuildKit, or with buildah or podman in the OCI format. Or run `dsc normalize` on the image.';
const NAMES_BUILD_DATE = /build[-_.]?(?:date|time)|built[-_.]?(?:at|on)|(?:^|[-_.])created(?:$|[-_.]?at$)/i;
const ANY_DATE = /(?:19|20)\d\d-?[01]\d-?[0-3]\d|\b\d\d:\d\d:\d\d\b|^\d{10}(?:\d{3})?$/;

function fileTimes(subject: Subject): Finding[] {
  const { image, origins, clock } = subject;
  return image.layers.flatMap(({ entries, changes }, layer): Finding[] => {
    if (layer < origins.baseLayers) return [];
    const timed = entries.filter(({ mtime }) => clock.kindOf(mtime));
    if (timed.length === 0) return [];
    const example = changes.find(({ after }) => after?.type === 'file' && clock.kindOf(after.mtime));
    const others =
      timed.length > 1
        ? `and ${count(timed.length - 1, 'other entry', 'other entries')} of the layer carry`
        : 'carries';
    return [
      {
        rule: 'file-times',
        severity: severityAt(subject, 'layers'),
        message: `it ${others} the time of the build or the checkout`,
        fix: CAUSES['file-times'].fix,
        ...placeOf(subject, layer, example?.path ?? (cleanPath(timed[0]!.name) || '.')),
      },
    ];
  });
}

function builderFields(subject: Subject): Finding[] {
  const { config } = subject.image;
  const severity = severityAt(subject, 'exact');
  const step = subject.origins.ownHistory.at(-1)?.step || undefined;
  const ids = {
    container: config.container,
    parent: config.parent,
    'config.Hostname': objectOr(config.config).Hostname,
    'config.Image': objectOr(config.config).Image,
    'container_config.Hostname': objectOr(config.container_config).Hostname,
  };
  const host = (field: string, message: string): Finding => ({
    rule: 'host-fields',
    severity,
    message,
    fix: HOST_FIX,
    field,
    step,
  });
  const findings = Object.entries(ids)
    .filter(([, value]) => /^(?:sha256:)?[0-9a-f]{12,64}$/.test(stringOr(value) ?? ''))
    .map(([field]) => host(field, 'it contains the ID of a container or image of this one build'));
  if (config.docker_version)
    findings.push(host('docker_version', "it contains the version of the host's Docker"));
  if (config.created && !subject.clock.fixed) {
    const { fix } = CAUSES['build-time'];
    findings.push({
      rule: 'build-time',
      severity,
      message: 'it contains the time of the build',
      fix,
      field: 'created',
      step,
    });
  }
  return findings;
}

interface Setting {
  kind: 'LABEL' | 'ENV';
  key: string;
  value: string;
}

function settingsOf({ image }: Subject, excludeLabel: readonly string[]): Setting[] {
  const { Labels, Env } = objectOr(image.config.config);
  const labels = Object.entries(objectOr(Labels)).filter(([key]) => !excludeLabel.includes(key));
  const variables = arrayOr(Env).map((pair) => /^([^=]*)=(.*)$/s.exec(stringOr(pair) ?? '') ?? []);
  return [
    ...labels.map(([key, value]): Setting => ({ kind: 'LABEL', key, value: stringOr(value) ?? '' })),
    ...variables.map(([, key = '', value = '']): Setting => ({ kind: 'ENV', key, value })),
  ];
}

/** `precise` if it is the very time of the build, and not just a date under a telling name. */
function dateIn(
  { key, value }: Setting,
  { clock }: Subject,
  finder: DateFinder,
): 'precise' | 'likely' | undefined {
  const time = /^\d{1,11}$/.test(value) ? Number(value) : secondsOf(value);
  if (clock.isEpoch(time) || key === 'SOURCE_DATE_EPOCH') return undefined;
  const seen = finder.find(Buffer.from(value));
  if (seen?.precise) return 'precise';
  if (!NAMES_BUILD_DATE.test(key)) return seen && 'likely';
  if (seen) return 'precise';
  const isEpochDay = clock.epoch && value === new Date(clock.epoch.value * 1000).toISOString().slice(0, 10);
  return ANY_DATE.test(value) && !isEpochDay && !(time < 1e9) ? 'likely' : undefined;
}

/** The last entry that sets each key, by `KIND key`. */
function settersIn(history: HistoryEntry[]): Map<string, HistoryEntry> {
  const setters = new Map<string, HistoryEntry>();
  for (const entry of history) {
    const [kind, ...words] = entry.step.split(/\s+/);
    for (const word of words) setters.set(`${kind} ${word.split('=', 1)[0]!.replaceAll('"', '')}`, entry);
  }
  return setters;
}

function configDates(subject: Subject, excludeLabel: readonly string[]): Findings {
  const { history, ownHistory, baseLayers, steps } = subject.origins;
  const [finder, setters, ownEntries] = [
    new DateFinder(subject.clock),
    settersIn(history),
    new Set(ownHistory),
  ];
  const instructions = new Map(
    steps.flatMap(({ instruction, words }) =>
      words
        .filter((_, at) => at % 2 === 0)
        .map(({ text }) => [`${instruction.keyword} ${text}`, instruction] as const),
    ),
  );
  const findings: Findings = { own: [], inherited: [] };
  for (const setting of settingsOf(subject, excludeLabel)) {
    const date = dateIn(setting, subject, finder);
    if (!date) continue;
    const { kind, key, value } = setting;
    const [setter, instruction] = [setters.get(`${kind} ${key}`), instructions.get(`${kind} ${key}`)];
    // A builder's --label may leave no trace in the history.
    const own =
      instruction !== undefined || (setter ? ownEntries.has(setter) : date === 'precise' || baseLayers === 0);
    const dropped = kind === 'LABEL' && DROPPED_LABELS.includes(key);
    findings[own ? 'own' : 'inherited'].push({
      rule: 'config-date',
      severity: severityAt(subject, dropped ? 'exact' : 'runtime', date === 'precise' ? 'error' : 'warning'),
      message: `it contains ${date === 'precise' ? 'the date of the build' : 'a date'}: ${shorten(value, 80)}`,
      fix: CAUSES['config-date'].fix,
      line: instruction?.line,
      endLine: instruction?.endLine,
      field: `config.${kind === 'LABEL' ? 'Labels' : 'Env'}.${key}`,
      step: setter?.step,
    });
  }
  return findings;
}

export function auditMetadata(subject: Subject, excludeLabel: readonly string[]): Findings {
  const { own, inherited } = configDates(subject, excludeLabel);
  return { own: [...own, ...fileTimes(subject), ...builderFields(subject)], inherited };
}
