import { createHash } from 'node:crypto';
import { byteSize, count, shorten } from '../../base/words.js';
import type { ComparedLayer, Comparison, ImagePair } from '../../jobs/compare/types.js';
import { holdsAt } from '../../image/tree/digests.js';
import { LEVELS } from '../../image/tree/levels.js';
import { SCRIPT, STYLE } from './page-style-and-script.js';
import {
  LEVEL_MEANINGS,
  nextText,
  outline,
  verdict,
  type CompareReportOptions,
  type Group,
  type SideNote,
  type Line,
} from './outline.js';
import { sideNotes } from './side-notes.js';
import { unlistedStepsNote } from './unlisted-steps.js';
import { markup, plain } from '../escape.js';
import { exclusionText } from '../exclusions.js';

const MAX_LINES = 500;
const MAX_IMAGES = 20;
const OPEN_DIFFS = 3;

const text = (foreign: string): string => markup(plain(foreign));

function ladder({ match, level: asked }: Comparison): string {
  const rungs = LEVELS.map((level) => {
    const same = holdsAt(match, level);
    const classes = [same && 'same', level === asked && 'asked'].filter(Boolean).join(' ');
    const state = `<b class="${same ? 'good' : 'bad'}">${level}: ${same ? 'same' : 'differs'}</b>`;
    return `<li class="${classes}">${state}${LEVEL_MEANINGS[level].replace('the same ', '').replace('the same ', '')}</li>`;
  });
  return `<ol class="ladder" aria-label="Levels, strictest first">${rungs.join('')}</ol>`;
}

function layerCell(layer: ComparedLayer | undefined): string {
  if (!layer) return '<td></td>';
  const step = shorten(layer.step ?? layer.diffId, 400).replace(/\s+/g, ' ');
  const numbers = `<span class="soft size">${byteSize(layer.size)}</span><span class="soft">${layer.number}</span>`;
  return `<td title="${text(`${step} (${layer.diffId})`)}">${numbers}<code>${text(step)}</code></td>`;
}

function stacks(result: Comparison, { platform, match, layers }: ImagePair): string {
  const heading = `<h2>Layers <span class="soft">${text(platform)}${result.images.length > 1 ? `, match: ${match}` : ''}</span></h2>`;
  if (layers.length === 0) return heading;
  const rows = layers.map(
    ({ a, b, state }) =>
      `<tr>${layerCell(a)}<td class="state"><span class="tag ${state}">${state.replace('-', ' ')}</span></td>${layerCell(b)}</tr>`,
  );
  const head = `<tr><th>A <span class="soft">${text(result.a.label)}</span></th><th class="state"></th><th>B <span class="soft">${text(result.b.label)}</span></th></tr>`;
  return `${heading}<div class="card"><table class="stack">${head}\n${rows.join('\n')}</table></div>`;
}

function diff(patch: string, open: boolean): string {
  const kinds: Record<string, string> = { '+': 'add', '-': 'remove', '@': 'soft', '\\': 'soft' };
  const lines = patch
    .split('\n')
    .slice(2, -1)
    .map((line) => `<span class="${kinds[line[0] ?? ''] ?? ''}">${markup(line)}</span>`);
  return `<details${open ? ' open' : ''}><summary>Diff</summary><pre>${lines.join('')}</pre></details>`;
}

function row({ subject, detail, where, patch }: Line, open: boolean): string {
  const cells = `<code>${text(subject)}</code> <span>${text(detail)}</span> <code class="soft">${text(where)}</code>`;
  return `<div class="line"><div class="cells">${cells}</div>${patch ? diff(patch, open) : ''}</div>`;
}

const fix = (fixes: string): string =>
  `<div class="fix"><b class="good">Fix</b><pre>${markup(fixes)}</pre></div>`;

function section({ cause, certainty, title, count: amount, lines, more, fixes }: Group): string {
  return [
    `<section class="card cause"><header><span class="tag ${certainty}">${certainty}</span> <h3>${text(title)}</h3>`,
    `<code class="soft">${cause}, ${count(amount, 'difference')}</code></header>`,
    ...lines.map((line, at) => row(line, cause === 'unexplained' && at < OPEN_DIFFS)),
    more > 0 ? `<div class="more soft">And ${count(more, 'more', 'more')}; --all lists them.</div>` : '',
    `${fix(fixes.join('\n'))}</section>`,
  ].join('\n');
}

function note({ title, items, flags }: SideNote): string {
  const rows = items.map(
    (item) => `<div class="more">${text(item.text)}</div>${item.fix ? fix(item.fix) : ''}`,
  );
  const copy = flags ? `<div class="fix"><pre>${text(flags)}</pre></div>` : '';
  const body = rows.join('') + copy;
  return `<h2>${text(title)}</h2>${body && `<div class="card">${body}</div>`}`;
}

const allowed = (source: string): string =>
  `'sha256-${createHash('sha256').update(source).digest('base64')}'`;

/** One page that needs no other file, and can load none. */
export function compareHtml(result: Comparison, { all = false }: CompareReportOptions = {}): string {
  const [word, rest] = verdict(result);
  const title = `at level ${result.holds ? result.match : result.level}`;
  const excluded = exclusionText(result);
  const groups = outline(result, () => (all ? Infinity : MAX_LINES));
  const filter =
    '<input id="filter" type="search" aria-label="Filter" placeholder="Filter by path, step or cause">';
  const body = [
    `<h1><span class="${result.holds ? 'good' : 'bad'}">${word}</span> ${title}</h1>`,
    `<p>${rest.slice(title.length + 2).replace(/^./, (letter) => letter.toUpperCase())}</p>`,
    excluded && `<p>Left out: <code>${text(excluded)}</code></p>`,
    ladder(result),
    ...result.warnings.map((warning) => `<p class="warning">${text(warning)}</p>`),
    ...result.images.slice(0, all ? Infinity : MAX_IMAGES).map((image) => stacks(result, image)),
    result.next &&
      `<h2>The next level</h2><div class="card"><div class="more">${text(nextText(result.next))}</div>${fix(result.next.fix)}</div>`,
    groups.length > 0 && `<div class="bar"><h2>Differences</h2>${filter}</div>`,
    ...groups.map(section),
    '<p id="nothing" class="soft" hidden>No difference matches the filter.</p>',
    ...[...(all ? [] : unlistedStepsNote(result, groups)), ...sideNotes(result, all)].map(note),
  ];
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${allowed(STYLE)}; script-src ${allowed(SCRIPT)}">
<title>${word} ${title}: ${text(result.a.label)} and ${text(result.b.label)}</title>
<style>${STYLE}</style>
<main>
${body.filter(Boolean).join('\n')}
</main>
<script>${SCRIPT}</script>
</html>
`;
}
