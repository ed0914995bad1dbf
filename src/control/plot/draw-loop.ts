import type { MatrixInput } from '../../base/matrix-input.js';
import type { Plant } from '../../formats/plant.js';
import { element, svgDocument, type Markup } from '../../formats/svg.js';
import type { Complex } from '../../linalg/complex.js';
import { closedLoop } from '../analysis/feedback.js';
import { plotFrequencies, singularValuesOf } from '../analysis/responses.js';
import { inSchurForm, readSystem, type SchurSystem } from '../analysis/system.js';
import { checkPlants } from '../controller/specify.js';
import { linearAxis, logarithmicAxis, signedLogarithmicAxis, type Axis } from './axis.js';
import { INK, Panel } from './panel.js';

const [WIDTH, HEIGHT] = [960, 440];
const POLE_BOX = { left: 72, top: 68, width: 320, height: 320 };
const GAIN_BOX = { left: 480, top: 68, width: 456, height: 320 };
// Told apart with any kind of colour vision.
const [OPEN, CLOSED] = ['#d97706', '#1d4ed8'];
// Poles whose speeds differ by more than this factor get logarithmic axes.
const WIDE_SPREAD = 50;
const MOST_DECADES = 6;

/** An SVG picture of the poles and the singular values from w to z, without the gain and with it. */
export function drawLoop(plant: Plant | readonly Plant[], gain: MatrixInput): string {
  checkPlants(plant);
  const plants = [plant].flat();
  const [open, closed] = [undefined, gain].map((each) =>
    plants.map((one) => inSchurForm(readSystem(closedLoop(one, each)))),
  );
  const heading = plants.flatMap(({ name }) => name ?? []).join(', ') || 'Open and closed loop';
  return svgDocument(
    WIDTH,
    HEIGHT,
    `${heading}: poles and singular values`,
    element(
      'text',
      { x: POLE_BOX.left, y: 28, 'font-size': 16, 'font-weight': 600, fill: INK },
      heading.slice(0, 56),
    ),
    legend(),
    polePanel(open, closed),
    gainPanel(open, closed),
  );
}

function legend(): Markup {
  const entry = (x: number, mark: Markup, stroke: string, label: string): Markup[] => [
    mark,
    element('line', { x1: x + 12, x2: x + 36, y1: 24, y2: 24, stroke, 'stroke-width': 2 }),
    element('text', { x: x + 42, y: 28, fill: INK }, label),
  ];
  return element(
    'g',
    {},
    entry(690, ring([690, 24]), OPEN, 'open loop'),
    entry(820, cross([820, 24]), CLOSED, 'closed loop'),
  );
}

function ring([cx, cy]: readonly number[]): Markup {
  return element('circle', { cx, cy, r: 5, fill: 'none', stroke: OPEN, 'stroke-width': 1.5 });
}

function cross([x, y]: readonly number[]): Markup {
  const d = `M${x.toFixed(2)} ${y.toFixed(2)}m-4-4l8 8m0-8l-8 8`;
  return element('path', { d, stroke: CLOSED, 'stroke-width': 2 });
}

function polePanel(open: readonly SchurSystem[], closed: readonly SchurSystem[]): Markup {
  const isDiscrete = open[0].sampleTime > 0;
  const [before, after] = [open, closed].map((systems) => systems.flatMap(({ poles }) => poles));
  const panel = new Panel(POLE_BOX, ...poleAxes([...before, ...after], isDiscrete));
  const circle = Array.from({ length: 121 }, (_, k) => [
    Math.cos((k * Math.PI) / 60),
    Math.sin((k * Math.PI) / 60),
  ]);
  const boundary = isDiscrete ? circle : [-Infinity, Infinity].map((im) => [0, im]);
  return panel.draw('Poles', 'real part', 'imaginary part', [
    panel.curve(boundary, { stroke: INK, 'stroke-dasharray': '4 3' }),
    before.map(({ re, im }) => ring(panel.place(re, im))),
    after.map(({ re, im }) => cross(panel.place(re, im))),
  ]);
}

function poleAxes(poles: readonly Complex[], isDiscrete: boolean): [Axis, Axis] {
  const speeds = poles.map(({ re, im }) => Math.hypot(re, im));
  const fastest = Math.max(...speeds, Number(isDiscrete));
  if (isDiscrete) return [linearAxis(-fastest, fastest), linearAxis(-fastest, fastest)];
  const parts = poles.map(({ re }) => re);
  const [left, right] = [Math.min(0, ...parts), Math.max(0, ...parts)];
  const slowest = Math.min(...speeds.filter((speed) => speed > fastest / 10 ** MOST_DECADES));
  const top = Math.max(...poles.map(({ im }) => im)) || Math.min(slowest, fastest);
  if (!(fastest > WIDE_SPREAD * slowest)) return [linearAxis(left, right), linearAxis(-top, top)];
  const exponent = Math.floor(Math.log10(slowest));
  return [signedLogarithmicAxis(left, right, exponent), signedLogarithmicAxis(-top, top, exponent)];
}

function gainPanel(open: readonly SchurSystem[], closed: readonly SchurSystem[]): Markup {
  const frequencies = plotFrequencies([...open, ...closed]);
  const [before, after] = [open, closed].map((systems) =>
    systems.map((system) => singularValuesOf(system, frequencies)),
  );
  const peak = (families: number[][][]): number =>
    families.flatMap(([largest]) => largest).reduce((a, b) => (b > a && b < Infinity ? b : a), 0);
  const closedPeak = peak(after) || peak(before) || 1;
  // An open-loop resonance may run off the top, so that the closed loop stays readable.
  const top = 2 * Math.min(Math.max(peak(before), closedPeak), 1e3 * closedPeak);
  const floor = after.flat(2).reduce((a, b) => Math.min(a, b));
  const bottom = Math.min(Math.max(floor / 2, closedPeak / 1e3), closedPeak / 20);
  const panel = new Panel(
    GAIN_BOX,
    logarithmicAxis(frequencies[0], frequencies.at(-1)!),
    logarithmicAxis(bottom, top),
  );
  const curves = (families: number[][][], stroke: string): Markup[][] =>
    families.map((family) =>
      family.map((values, rank) => {
        const points = values.map((value, k) => [frequencies[k], value]);
        return panel.curve(points, {
          stroke,
          'stroke-width': rank === 0 ? 2 : 1,
          opacity: rank === 0 ? 1 : 0.4,
        });
      }),
    );
  const content = [curves(before, OPEN), curves(after, CLOSED)];
  return panel.draw('Singular values from w to z', 'frequency in radians per unit of time', 'gain', content);
}
