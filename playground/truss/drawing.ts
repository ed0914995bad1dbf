import type { Truss } from 'nsdp/structural';
import { svg } from '../shared/dom.js';
import { isSupport, LOADS, type Mark, type Sketch } from './sketch.js';

export interface Design {
  volumes: number[];
  forces?: number[];
  /** For each node, drawn magnified in dashed lines. */
  motion?: number[][] | null;
}

type Grid = Pick<Truss, 'nodes' | 'bars'>;

// Lengths are in metres, which are the drawing's units. Its second axis points down.
const WIDEST_BAR = 0.12;
const THINNEST_BAR = 0.008;
const MODE_SIZE = 0.25;
// As a share of the largest area.
const VANISHED = 1e-5;
// As a share of the largest force.
const UNLOADED = 1e-6;

function line(
  kind: string,
  [x1, y1]: readonly number[],
  [x2, y2]: readonly number[],
  width: number,
): SVGElement {
  return svg('line', { class: kind, x1, y1: -y1, x2, y2: -y2, 'stroke-width': width });
}

export function drawCandidates({ nodes, bars }: Grid): SVGElement[] {
  return bars.map(([from, to]) => line('candidate', nodes[from], nodes[to], THINNEST_BAR));
}

export function drawDesign({ nodes, bars }: Grid, { volumes, forces, motion }: Design): SVGElement[] {
  const areas = bars.map(
    ([from, to], k) => volumes[k] / Math.hypot(...nodes[from].map((at, axis) => at - nodes[to][axis])),
  );
  const largest = Math.max(...areas);
  const present = bars.map((_, k) => k).filter((k) => areas[k] > VANISHED * largest);
  const leastForce = UNLOADED * Math.max(...(forces ?? [0]).map(Math.abs));
  const drawn = present.map((k) => {
    const force = forces && Math.abs(forces[k]) > leastForce ? forces[k] : 0;
    const kind = force === 0 ? 'forming' : force < 0 ? 'compression' : 'tension';
    const width = Math.max(THINNEST_BAR, WIDEST_BAR * Math.sqrt(areas[k] / largest));
    return line(`bar ${kind}`, nodes[bars[k][0]], nodes[bars[k][1]], width);
  });
  const size =
    motion && Math.max(...present.flatMap((k) => bars[k].map((node) => Math.hypot(...motion[node]))));
  if (!size) return drawn;
  const moved = nodes.map((point, node) =>
    point.map((at, axis) => at + (MODE_SIZE * motion[node][axis]) / size),
  );
  return [
    ...present.map((k) => line('mode', moved[bars[k][0]], moved[bars[k][1]], 2 * THINNEST_BAR)),
    ...drawn,
  ];
}

export function drawMark(mark: Mark, [x, y]: readonly number[], { width, height }: Sketch): SVGElement {
  const place = `translate(${x} ${-y})`;
  if (isSupport(mark)) {
    const body = mark === 'pin' ? 'M0,0l.17,.28h-.34z' : 'M0,.02a.13,.13 0 0 0 0,.26a.13,.13 0 0 0 0,-.26';
    // A pin above the ground at either side is drawn on a wall.
    const turn = mark !== 'pin' || y === 0 ? 0 : x === 0 ? 90 : x === width ? -90 : 0;
    return svg('path', {
      class: 'support',
      transform: `${place} rotate(${turn})`,
      d: `${body}M-.26,.28h.52`,
    });
  }
  const [across, up] = LOADS[mark];
  // At an edge the arrow pushes from outside, where no bar hides it.
  const pushes = x - across < 0 || x - across > width || y - up < 0 || y - up > height;
  const transform = `${place} rotate(${(Math.atan2(-up, across) * 180) / Math.PI}) translate(${pushes ? -0.66 : 0})`;
  return svg('path', { class: 'load', transform, d: 'M0,-.022h.4v-.07l.2,.092l-.2,.092v-.07h-.4z' });
}
