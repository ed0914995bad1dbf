import type { GoalResponse } from 'nsdp/control';
import { Chart } from '../shared/chart.js';
import { html } from '../shared/dom.js';
import { colourOf, keyEntry } from './key.js';

// A curve is drawn from this far below the gain's peak to this far above it.
const [DEPTH, HEIGHT] = [300, 5];

/** Each goal's gain against its limit, and its step responses. */
export class GoalPlots {
  /** Kept from one result to the next, so that the curves move while a bound is dragged. */
  private readonly rows: Row[] = [];

  constructor(private readonly host: HTMLElement) {}

  show(responses: GoalResponse[]): void {
    this.host.hidden = responses.length === 0;
    while (this.rows.length < responses.length) this.rows.push(new Row(this.host));
    this.rows.forEach((row, k) => row.show(responses.at(k)));
  }
}

class Row {
  private readonly gain: Figure;
  private readonly step: Figure;

  constructor(host: HTMLElement) {
    this.gain = figureIn(host, 'log');
    this.step = figureIn(host, 'linear');
  }

  show(response?: GoalResponse): void {
    const { gain, step } = this;
    gain.card.hidden = step.card.hidden = !response;
    if (!response) return;
    const { name, frequencies, gains, limits, times, steps } = response;
    const peak = Math.max(...gains.flat().filter(Number.isFinite));
    const top = HEIGHT * Math.max(peak, limits.length > 0 ? Math.min(...limits[0].filter(Boolean)) : 0);
    const inView = (values: number[]): number[] =>
      values.map((value) => (value > peak / DEPTH && value < top ? value : NaN));
    gain.caption.textContent = `${name}: gain by frequency`;
    gain.chart.show(frequencies, [
      ...limits.map((limit) => ({ values: inView(limit), colour: '--warning', isDashed: true })),
      ...gains.map((values) => ({ values: inView(values), colour: '--accent' })),
    ]);
    gain.key.replaceChildren(
      keyEntry('gain', '--accent'),
      ...(limits.length > 0 ? [keyEntry('limit', '--warning')] : []),
    );
    step.caption.textContent = 'Response over time to a step';
    step.chart.show(
      times,
      steps.flatMap((pairs) => pairs.map(({ values }, k) => ({ values, colour: colourOf(k) }))),
    );
    step.key.replaceChildren(...steps[0].map(({ from, to }, k) => keyEntry(`${from} to ${to}`, colourOf(k))));
  }
}

type Figure = Record<'card' | 'caption' | 'key', HTMLElement> & { chart: Chart };

function figureIn(host: HTMLElement, scale: 'log' | 'linear'): Figure {
  const [caption, plot, key] = [
    html('figcaption'),
    html('div', { class: 'plot' }),
    html('ul', { class: 'key' }),
  ];
  const card = html('figure', { class: 'card' }, caption, plot, key);
  host.append(card);
  return { card, caption, key, chart: new Chart(plot, { x: scale, y: scale }) };
}
