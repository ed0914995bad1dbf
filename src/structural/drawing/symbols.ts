import { element, pointList, type Attributes, type Markup } from '../../formats/svg.js';
import type { Truss } from '../../formats/truss.js';
import type { Pixel, View } from './view.js';

export const INK = '#24292f';
const LOAD_COLOUR = '#1a7f37';
const ARROW = { shortest: 22, longest: 50, head: 9, gap: 5 };
const AXES = { length: 26, inset: 34 };
/** Of a point mass, in pixels: the largest one's radius shrinks as there are more. */
const DISC = { least: 2.5, most: 11, few: 4 };

export function line([x1, y1]: Pixel, [x2, y2]: Pixel, attributes: Attributes = {}): Markup {
  return element('line', { x1, y1, x2, y2, ...attributes });
}

/** A triangle on the ground, which is solid for a pin and hollow on a gap for a roller. */
export function drawSupports({ nodes, supports }: Truss, view: View): Markup {
  const held = supports.filter(({ fixed }) => fixed.includes(true));
  const places = held.map(({ node }) => view.place(nodes[node]));
  const isOnWall = places.length > 1 && places.every(([x]) => Math.abs(x - places[0][0]) < 1);
  const symbols = held.map(({ fixed }, k) => {
    const isPin = !fixed.includes(false);
    const isSideways = fixed.length === 2 && (isPin ? isOnWall : fixed[0]);
    const [x, y] = places[k];
    const [dx, dy] = isSideways
      ? [x > view.middle[0] + 1 ? 1 : -1, 0]
      : [0, y < view.middle[1] - 1 && fixed.length === 2 ? -1 : 1];
    const at = (out: number, across: number): Pixel => [
      x + out * dx + across * dy,
      y + out * dy + across * dx,
    ];
    const ground = isPin ? 14 : 18;
    return [
      element('polygon', {
        points: pointList([at(0, 0), at(14, -8), at(14, 8)]),
        fill: isPin ? '#8c959f' : 'white',
      }),
      line(at(ground, -11), at(ground, 11)),
    ];
  });
  return element('g', { class: 'supports', stroke: INK, 'stroke-width': 1.2 }, symbols);
}

/** Arrows on the outer side of their nodes, numbered by load case if there are several. */
export function drawLoads({ nodes, loadCases = [] }: Truss, view: View): Markup {
  const largest = loadCases.flat().reduce((most, { force }) => Math.max(most, Math.hypot(...force)), 0);
  const arrows = loadCases.map((loads, k) =>
    loads.map(({ node, force }) => {
      const [fx, fy] = view.project(force);
      const size = Math.hypot(fx, fy);
      if (size === 0) return [];
      const [x, y] = view.place(nodes[node]);
      const [dx, dy] = [fx / size, fy / size];
      const at = (along: number, across = 0): Pixel => [
        x + along * dx - across * dy,
        y + along * dy + across * dx,
      ];
      const length = Math.max(ARROW.shortest, (ARROW.longest * size) / largest);
      const pulls = dx * (x - view.middle[0]) + dy * (y - view.middle[1]) > -1;
      const tip = pulls ? ARROW.gap + length : -ARROW.gap;
      const neck = tip - ARROW.head;
      const [labelX, labelY] = at((pulls ? 1 : -1) * (length + ARROW.gap + 8));
      return [
        line(at(tip - length), at(neck), { stroke: LOAD_COLOUR, 'stroke-width': 2.5 }),
        element('polygon', { points: pointList([at(tip), at(neck, -5), at(neck, 5)]) }),
        loadCases.length > 1 ? element('text', { x: labelX, y: labelY + 4 }, String(k)) : [],
      ];
    }),
  );
  return element('g', { class: 'loads', fill: LOAD_COLOUR, 'text-anchor': 'middle' }, arrows);
}

export function drawMasses({ nodes, pointMasses = [] }: Truss, view: View): Markup {
  const largest = pointMasses.reduce((most, { mass }) => Math.max(most, mass), 0);
  const radius = DISC.most * Math.min(1, Math.sqrt(DISC.few / pointMasses.length));
  const discs = pointMasses
    .filter(({ mass }) => mass > 0)
    .map(({ node, mass }) => {
      const [cx, cy] = view.place(nodes[node]);
      return element('circle', { cx, cy, r: Math.max(DISC.least, radius * Math.sqrt(mass / largest)) });
    });
  return element('g', { class: 'masses', fill: INK }, discs);
}

export function drawAxes(view: View): Markup {
  const origin: Pixel = [AXES.inset, view.height - AXES.inset];
  const axes = ['x', 'y', 'z'].map((name, axis) => {
    const [dx, dy] = view.project([0, 1, 2].map((other) => Number(other === axis)));
    const at = (length: number): Pixel => [origin[0] + length * dx, origin[1] + length * dy];
    const [x, y] = at(AXES.length + 10);
    return [line(origin, at(AXES.length), { stroke: INK }), element('text', { x, y: y + 4 }, name)];
  });
  return element('g', { class: 'axes', fill: INK, 'text-anchor': 'middle' }, axes);
}
