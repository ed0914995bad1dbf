import type { Diagram } from '../../formats/diagram.js';
import { element, svgDocument, type Markup } from '../../formats/svg.js';
import { goalResponses, type GoalResponse } from '../tuning/responses.js';
import { linearAxis, logarithmicAxis } from './axis.js';
import { INK, Panel, type Box } from './panel.js';

const WIDTH = 960;
const [TOP, ROW_HEIGHT] = [68, 270];
const [GAIN_BOX, STEP_BOX] = [72, 552].map((left) => ({ left, width: 384, height: 190 }));
// Told apart with any kind of colour vision.
const LIMIT = '#d97706';
const CURVES = ['#1d4ed8', '#047857', '#be185d', '#4b5563'];
// A gain this far below its peak is cut off, unless its limit lies lower.
const DEPTH = 300;

/** An SVG picture of each goal's gain against its limit, and its step responses, at these values of the parameters. */
export function drawGoals(diagram: Diagram, variables: Readonly<Record<string, number>>): string {
  const responses = goalResponses(diagram, variables);
  const heading = diagram.name || 'Tuned loop';
  return svgDocument(
    WIDTH,
    TOP + Math.max(0, ROW_HEIGHT * responses.length - 26),
    `${heading}: goals and step responses`,
    element(
      'text',
      { x: GAIN_BOX.left, y: 28, 'font-size': 16, 'font-weight': 600, fill: INK },
      heading.slice(0, 70),
    ),
    element('line', {
      x1: 850,
      x2: 880,
      y1: 24,
      y2: 24,
      stroke: LIMIT,
      'stroke-width': 2,
      'stroke-dasharray': '6 4',
    }),
    element('text', { x: 888, y: 28, fill: INK }, 'limit'),
    responses.map((response, k) => {
      const top = TOP + k * ROW_HEIGHT;
      return [gainPanel({ ...GAIN_BOX, top }, response), stepPanel({ ...STEP_BOX, top }, response)];
    }),
  );
}

function gainPanel(box: Box, { name, frequencies, gains, limits }: GoalResponse): Markup {
  const [low, peak] = rangeOf(gains.flat().filter(Boolean), 1);
  const [lowestLimit] = rangeOf(limits.flat().filter(Boolean), peak);
  const top = 3 * Math.max(peak, Math.min(lowestLimit, DEPTH * peak));
  const panel = new Panel(
    box,
    logarithmicAxis(frequencies[0], frequencies.at(-1)!),
    logarithmicAxis(Math.min(peak / 10, Math.max(low, Math.min(peak / DEPTH, lowestLimit))), top),
  );
  const points = (values: number[]): number[][] => values.map((value, k) => [frequencies[k], value || 0]);
  return panel.draw(name.slice(0, 56), 'frequency in radians per unit of time', 'gain', [
    limits.map((limit) =>
      panel.curve(points(limit), { stroke: LIMIT, 'stroke-width': 2, 'stroke-dasharray': '6 4' }),
    ),
    gains.map((gain) => panel.curve(points(gain), { stroke: CURVES[0], 'stroke-width': 1.5 })),
  ]);
}

function stepPanel(box: Box, { times, steps }: GoalResponse): Markup {
  const [lowest, highest] = rangeOf(
    steps.flat().flatMap(({ values }) => values),
    0,
  );
  const panel = new Panel(
    box,
    linearAxis(0, times.at(-1)!),
    linearAxis(Math.min(0, lowest), Math.max(0, highest)),
  );
  const colour = (k: number): string => CURVES[k % CURVES.length];
  const curves = steps.map((pairs) =>
    pairs.map(({ values }, k) => {
      const points = values.flatMap((value, i) => (Number.isFinite(value) ? [[times[i], value]] : []));
      return panel.curve(points, { stroke: colour(k), 'stroke-width': 1.5 });
    }),
  );
  const labels = steps[0]
    .slice(0, CURVES.length)
    .map(({ from, to }, k) =>
      element(
        'text',
        { x: box.width - 8, y: 18 + 16 * k, 'text-anchor': 'end', fill: colour(k) },
        `${from} to ${to}`,
      ),
    );
  return panel.draw('Step response', 'time', '', [curves, labels]);
}

/** Of the finite values. */
function rangeOf(values: readonly number[], fallback: number): [number, number] {
  const finite = values.filter(Number.isFinite);
  if (finite.length === 0) return [fallback, fallback];
  return [finite.reduce((a, b) => Math.min(a, b)), finite.reduce((a, b) => Math.max(a, b))];
}
