import { element, type Attributes, type Markup } from '../../formats/svg.js';
import { normInf } from '../../linalg/vector.js';
import { utilizationOf } from '../analysis.js';
import { NEGLIGIBLE_AREA } from '../negligible.js';
import { eulerRequirement, stressRequirements } from '../requirements.js';
import type { Response } from '../response.js';
import { INK, line } from './symbols.js';
import type { View } from './view.js';

// Blue and orange stay apart under the common kinds of colour blindness.
const COLOURS = {
  tension: '#0969da',
  compression: '#d9480f',
  'tension or compression': '#8250df',
  unloaded: '#6e7781',
  'over its limit': '#000000',
};
type Role = keyof typeof COLOURS;

/** In pixels, and as a share of the bars' mean length on the page. */
const BAR_WIDTH = { least: 0.8, most: 12, share: 0.14 };
/** The fraction of the largest force below which a bar counts as unloaded. */
const VISIBLE_FORCE = 1e-6;
/** How strong the colour of a bar is that uses none of its limits. */
const PALEST = 0.25;
const OVER_LIMIT = 1.001;
/** The white edge by which a bar in space shows that it passes in front. */
const HALO = 2;

export interface DrawnBar {
  readonly ends: readonly number[];
  /** As a share of the largest. */
  readonly area: number;
  readonly role: Role;
  /** Of the truss's limits on single bars, if it has any. */
  readonly use?: number;
}

export function visibleBars(response: Response): DrawnBar[] {
  const { structure, volumes, strains } = response;
  const areas = volumes.map((volume, bar) => volume / structure.lengths[bar]);
  const forces = strains.map((each) => each.map((strain, bar) => strain * areas[bar]));
  const leastForces = forces.map((each) => VISIBLE_FORCE * normInf(each));
  const largest = normInf(areas);
  const limits = stressRequirements(structure);
  if (structure.truss.minMemberBucklingFactor) limits.push(eulerRequirement(structure));
  const uses = limits.length > 0 ? utilizationOf(response, limits) : [];
  return structure.truss.bars.flatMap((ends, bar): DrawnBar[] => {
    if (areas[bar] < NEGLIGIBLE_AREA * largest) return [];
    const [pulled, pushed] = [1, -1].map((sign) =>
      forces.some((each, k) => sign * each[bar] > leastForces[k]),
    );
    const role =
      pulled && pushed ? 'tension or compression' : pulled ? 'tension' : pushed ? 'compression' : 'unloaded';
    return [
      {
        ends,
        role: uses[bar] > OVER_LIMIT ? 'over its limit' : role,
        area: areas[bar] / largest,
        use: uses[bar],
      },
    ];
  });
}

/** In the plane the widest come first, so that thin bars stay in sight. In space the farthest do. */
export function drawBars(bars: DrawnBar[], nodes: readonly (readonly number[])[], view: View): Markup {
  const places = nodes.map((node) => view.place(node));
  const span = ({ ends: [from, to] }: DrawnBar): number =>
    Math.hypot(places[to][0] - places[from][0], places[to][1] - places[from][1]);
  const meanSpan = bars.reduce((total, bar) => total + span(bar), 0) / bars.length;
  const widest = Math.min(BAR_WIDTH.most, BAR_WIDTH.share * meanSpan);
  const depth = ({ ends }: Pick<DrawnBar, 'ends'>): number =>
    ends.reduce((total, node) => total + view.depth(nodes[node]), 0);
  const lines = [...bars]
    .sort((a, b) => depth(b) - depth(a) || b.area - a.area)
    .map(({ ends: [from, to], area, role, use }) => {
      const width = Math.max(BAR_WIDTH.least, widest * area);
      const halo = { stroke: 'white', 'stroke-width': width + HALO, 'stroke-linecap': 'butt' };
      return [
        view.isInSpace ? line(places[from], places[to], halo) : [],
        line(places[from], places[to], {
          class: role.replaceAll(' ', '-'),
          stroke: tint(COLOURS[role], use),
          'stroke-width': width,
        }),
      ];
    });
  const joints = [...new Set(bars.flatMap(({ ends }) => ends))].map((node) =>
    element('circle', { cx: places[node][0], cy: places[node][1], r: Math.min(2.5, widest / 3) }),
  );
  const jointStyle = { fill: 'white', stroke: INK, 'stroke-width': Math.min(1, widest / 6) };
  return element('g', { class: 'bars', 'stroke-linecap': 'round' }, lines, element('g', jointStyle, joints));
}

export function barLegend(bars: DrawnBar[]): [string, Attributes][] {
  const entries = Object.entries(COLOURS).filter(([role]) => bars.some((bar) => bar.role === role));
  if (bars.some(({ use }) => use !== undefined))
    entries.push(['paler: further from its limit', tint(entries[0][1], 0)]);
  return entries.map(([label, stroke]) => [label, { stroke, 'stroke-width': 5 }]);
}

/** Mixed with white. */
function tint(colour: string, use = 1): string {
  const strength = PALEST + (1 - PALEST) * Math.min(1, use);
  return colour.replace(/\w\w/g, (channel) =>
    Math.round(255 - strength * (255 - parseInt(channel, 16)))
      .toString(16)
      .padStart(2, '0'),
  );
}
