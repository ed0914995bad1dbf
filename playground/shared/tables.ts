import { html } from './dom.js';
import { formatNumber } from './format.js';

// Longer lists and larger matrices are cut, and say so.
const MAX_ROWS = 100;
const MAX_ORDER = 20;
// An entry this far below the largest of its matrix is rounding error, and is shown as 0.
const NOISE = 1e-14;

function card(title: string, ...children: Node[]): HTMLElement {
  return html('section', { class: 'card' }, html('h2', {}, title), ...children);
}

/** A box that the keyboard can scroll when its content is too large. */
function scroller(label: string, ...children: Node[]): HTMLElement {
  return html('div', { class: 'scroller', tabindex: 0, role: 'group', 'aria-label': label }, ...children);
}

function omitted(count: number, shown: number): Node[] {
  return count > shown ? [html('p', { class: 'hint' }, `The first ${shown} of ${count} are shown.`)] : [];
}

export function table(title: string, headings: string[], rows: string[][]): HTMLElement {
  const head = html('tr', {}, ...headings.map((heading) => html('th', { scope: 'col' }, heading)));
  const body = rows
    .slice(0, MAX_ROWS)
    .map((row) => html('tr', {}, ...row.map((cell) => html('td', {}, cell))));
  const list = html('table', { class: 'list' }, html('thead', {}, head), html('tbody', {}, ...body));
  return card(title, scroller(title, list), ...omitted(rows.length, MAX_ROWS));
}

export function namedValues(title: string, values: [string, number | number[] | number[][]][]): HTMLElement {
  const equations = values.slice(0, MAX_ROWS).map(([name, value]) => {
    const shown = typeof value === 'number' ? html('span', {}, formatNumber(value)) : matrix(value);
    return html('div', { class: 'equation' }, html('var', {}, name), ' = ', shown);
  });
  const list = html('div', { class: 'equations' }, ...equations);
  return card(title, scroller(title, list), ...omitted(values.length, MAX_ROWS));
}

function matrix(value: number[] | number[][]): HTMLElement {
  const rows = value.map((row) => (typeof row === 'number' ? [row] : row));
  const noise = NOISE * rows.flat().reduce((largest, entry) => Math.max(largest, Math.abs(entry)), 0);
  const cut = <T>(items: T[], show: (item: T) => Node, rest: Node): Node[] => [
    ...items.slice(0, MAX_ORDER).map(show),
    ...(items.length > MAX_ORDER ? [rest] : []),
  ];
  const cell = (text: string): Node => html('td', {}, text);
  const line = (row: number[]): Node =>
    html(
      'tr',
      {},
      ...cut(row, (entry) => cell(formatNumber(Math.abs(entry) < noise ? 0 : entry, 5)), cell('…')),
    );
  return html('table', { class: 'matrix' }, ...cut(rows, line, html('tr', {}, cell('⋮'))));
}
