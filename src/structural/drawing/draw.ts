import { element, svgDocument, type Attributes, type Content, type Markup } from '../../formats/svg.js';
import { checkTruss, type Truss } from '../../formats/truss.js';
import { sum } from '../../linalg/vector.js';
import { respond } from '../analysis.js';
import type { Response } from '../response.js';
import { barLegend, drawBars, type DrawnBar, visibleBars } from './bars.js';
import { chooseShape, largestMove, type Shape, short, type TrussDrawing } from './shape.js';
import { drawAxes, drawLoads, drawMasses, drawSupports, INK, line } from './symbols.js';
import { View, WIDTH, type Pixel } from './view.js';

const SHAPE_STYLE = { stroke: INK, 'stroke-width': 1, 'stroke-dasharray': '4 3' };
const GROUND_COLOUR = '#d0d7de';
/** With more candidate bars than this, they fade so as not to fill the background. */
const CLEAR_GROUND_BARS = 150;
/** With more, they are left out behind a design. In space they would hide its depth sooner. */
const MOST_GROUND_BARS = { plane: 1000, space: 150 };
const SHAPE_PIXELS = 30;
const LINE_HEIGHT = 22;
const INDENT = 20;

/** An SVG picture of the design with these bar volumes, or of the ground structure alone. */
export function drawTruss(truss: Truss, volumes?: ArrayLike<number>, drawing: TrussDrawing = {}): string {
  const checked = checkTruss(truss);
  const view = new View(checked.nodes);
  const response = volumes === undefined ? undefined : respond(checked, volumes);
  const bars = response ? visibleBars(response) : [];
  const joints = [...new Set(bars.flatMap(({ ends }) => ends))];
  const shape = response && chooseShape(response, drawing, joints);
  const caption = describe(checked, response, bars.length, shape);
  const legend = drawLegend(bars, shape, view.height + 8);
  return svgDocument(
    WIDTH,
    legend.bottom + 2 * LINE_HEIGHT - 8,
    caption,
    drawGround(checked, view, response !== undefined),
    drawSupports(checked, view),
    response ? drawBars(bars, checked.nodes, view) : [],
    shape ? drawShape(checked, view, bars, shape, largestMove(shape.motion, joints)) : [],
    drawMasses(checked, view),
    drawLoads(checked, view),
    view.isInSpace ? drawAxes(view) : [],
    legend.markup,
    element('text', { x: INDENT, y: legend.bottom + LINE_HEIGHT, fill: INK }, caption),
  );
}

function drawGround({ nodes, bars }: Truss, view: View, hasDesign: boolean): Markup {
  const places = nodes.map((node) => view.place(node));
  const width = 0.7 * Math.min(1, Math.sqrt(CLEAR_GROUND_BARS / bars.length));
  const isCrowded = hasDesign && bars.length > MOST_GROUND_BARS[view.isInSpace ? 'space' : 'plane'];
  return element(
    'g',
    { class: 'ground', stroke: GROUND_COLOUR, 'stroke-width': Math.max(0.01, width), fill: GROUND_COLOUR },
    isCrowded ? [] : bars.map(([from, to]) => line(places[from], places[to])),
    [...new Set(bars.flat())].map((node) =>
      element('circle', { cx: places[node][0], cy: places[node][1], r: 1.5 }),
    ),
  );
}

function drawShape(
  { nodes }: Truss,
  view: View,
  bars: DrawnBar[],
  { label, motion }: Shape,
  size: number,
): Content {
  if (size === 0) return [];
  const amplitude = SHAPE_PIXELS / view.scale / size;
  const moved = (node: number): Pixel =>
    view.place(nodes[node].map((at, axis) => at + amplitude * motion[node][axis]));
  return element(
    'g',
    {
      class: label.replace(' ', '-'),
      ...SHAPE_STYLE,
      'stroke-width': bars.length > CLEAR_GROUND_BARS ? 0.5 : 1,
    },
    bars.map(({ ends: [from, to] }) => line(moved(from), moved(to))),
  );
}

function drawLegend(
  bars: DrawnBar[],
  shape: Shape | undefined,
  top: number,
): { markup: Markup; bottom: number } {
  const entries: [string, Attributes][] = barLegend(bars);
  if (shape) entries.push([shape.label, SHAPE_STYLE]);
  let [x, y] = [INDENT, top];
  const items = entries.map(([label, style]) => {
    const width = 46 + 6.5 * label.length;
    if (x + width > WIDTH) [x, y] = [INDENT, y + LINE_HEIGHT];
    const item = [line([x, y - 4], [x + 22, y - 4], style), element('text', { x: x + 28, y }, label)];
    x += width;
    return item;
  });
  return { markup: element('g', { class: 'legend', fill: INK }, items), bottom: y };
}

function describe(
  { name, bars, density }: Truss,
  response: Response | undefined,
  used: number,
  shape?: Shape,
): string {
  const volume = response && sum(response.volumes);
  const facts = volume
    ? [`${used} of ${bars.length} bars`, `volume ${short(volume)}`]
    : [`ground structure of ${bars.length} bars`];
  if (volume && density) facts.push(`mass ${short(density * volume)}`);
  if (shape) facts.push(shape.fact);
  return `${name ? `${name}: ` : ''}${facts.join(', ')}`;
}
