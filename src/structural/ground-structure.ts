import { InputError } from '../base/errors.js';
import { checkLimit } from '../base/limits.js';
import { describeValue } from '../base/matrix-input.js';
import { type Polygon, Region } from './polygon.js';

/** A box of evenly spaced nodes with one corner at the origin. */
export interface Grid {
  /** How many nodes lie along each of the two or three axes. */
  counts: number[];
  /** The length of the box along each axis. */
  size: number[];
  /** The most steps of the grid that a bar spans along any axis: 1 joins neighbours only. Default no limit. */
  reach?: number;
  /** The corners of a polygon in the plane, within which the bars stay. Nodes outside keep their numbers, without bars. */
  outline?: readonly (readonly number[])[];
  /** Polygons that no bar enters. */
  holes?: readonly (readonly (readonly number[])[])[];
}

/** The nodes of a grid, the last axis counting fastest, and a bar for each pair with no node between them. */
export function groundStructure(grid: Grid): { nodes: number[][]; bars: number[][] } {
  checkGrid(grid);
  const { counts, size, reach = Infinity, outline, holes } = grid;
  const places = lattice(counts);
  const directions = primitiveDirections(counts.map((count) => Math.min(count - 1, reach)));
  const fits = (direction: number[]): number =>
    product(counts.map((n, axis) => n - Math.abs(direction[axis])));
  const barCount = directions.reduce((sum, direction) => sum + fits(direction), 0);
  const region = outline || holes ? new Region(outline, holes ?? []) : undefined;
  if (!region) checkLimit('bars', barCount, 'the number of bars');
  const nodes = places.map((place) => place.map((index, axis) => (size[axis] * index) / (counts[axis] - 1)));
  const isInside = nodes.map((node) => region?.contains(node) ?? true);

  const bars: number[][] = [];
  places.forEach((place, from) => {
    if (!isInside[from]) return;
    for (const direction of directions) {
      const end = place.map((index, axis) => index + direction[axis]);
      if (end.some((index, axis) => index < 0 || index >= counts[axis])) continue;
      const to = end.reduce((node, index, axis) => node * counts[axis] + index, 0);
      if (isInside[to] && (region?.containsSegment(nodes[from], nodes[to]) ?? true)) bars.push([from, to]);
    }
    checkLimit('bars', bars.length, 'the number of bars so far');
  });
  if (bars.length === 0)
    throw new InputError('no bar of the grid lies within the outline and outside the holes');
  return { nodes, bars };
}

function checkGrid(grid: Grid): void {
  const { counts, size, reach = Infinity, outline, holes, ...others } = (grid ?? {}) as Partial<Grid>;
  for (const key of Object.keys(others))
    throw new InputError(
      `the grid has the unknown key ${describeValue(key)}; the keys are counts, size, reach, outline, holes`,
    );
  const isCount = (count: number): boolean => Number.isInteger(count) && count >= 2;
  if (!Array.isArray(counts) || ![2, 3].includes(counts.length) || !counts.every(isCount))
    throw new InputError('counts must list 2 or 3 whole numbers, each at least 2');
  const isLength = (length: number): boolean => Number.isFinite(length) && length > 0;
  if (!Array.isArray(size) || size.length !== counts.length || !size.every(isLength))
    throw new InputError(`size must list ${counts.length} positive lengths, one for each axis`);
  if (reach !== Infinity && !(Number.isInteger(reach) && reach >= 1))
    throw new InputError(`reach must be a whole number of at least 1, not ${describeValue(reach)}`);
  checkLimit('bars', product(counts), 'the number of nodes');
  if ((outline ?? holes) !== undefined && counts.length === 3)
    throw new InputError('outline and holes are for a plane grid, but counts has 3 entries');
  if (outline !== undefined) checkPolygon(outline, 'outline');
  if (holes !== undefined && !Array.isArray(holes)) throw new InputError('holes must be a list of polygons');
  (holes as Polygon[] | undefined)?.forEach((hole, k) => checkPolygon(hole, `holes[${k}]`));
}

function checkPolygon(polygon: unknown, place: string): void {
  const isCorner = (corner: unknown): boolean =>
    Array.isArray(corner) && corner.length === 2 && corner.every(Number.isFinite);
  if (!Array.isArray(polygon) || polygon.length < 3 || !polygon.every(isCorner))
    throw new InputError(`${place} must list at least 3 corners, each as [x, y]`);
}

/** One of each pair of opposite steps that are no multiple of a shorter step. */
function primitiveDirections(spans: number[]): number[][] {
  return lattice(spans.map((span) => 2 * span + 1))
    .map((place) => place.map((index, axis) => index - spans[axis]))
    .filter((step) => step.reduce(commonDivisor) === 1 && (step.find(Boolean) ?? 0) > 0);
}

function lattice(counts: number[]): number[][] {
  return counts.reduce<number[][]>(
    (places, count) => places.flatMap((place) => Array.from({ length: count }, (_, i) => [...place, i])),
    [[]],
  );
}

function commonDivisor(a: number, b: number): number {
  return b === 0 ? Math.abs(a) : commonDivisor(b, a % b);
}

function product(factors: number[]): number {
  return factors.reduce((a, b) => a * b, 1);
}
