type Point = readonly number[];
export type Polygon = readonly Point[];

/** As a fraction of an edge or a bar. What is this close to a boundary is on it. */
const TOUCHING = 1e-9;

/** A polygon with holes. Its boundary belongs to it. */
export class Region {
  private readonly edges: Point[][];

  constructor(
    private readonly outline: Polygon | undefined,
    private readonly holes: readonly Polygon[],
  ) {
    this.edges = [outline ?? [], ...holes].flatMap(edgesOf);
  }

  contains(point: Point): boolean {
    const isWithin = !this.outline || sideOf(this.outline, point) !== 'outside';
    return isWithin && this.holes.every((hole) => sideOf(hole, point) !== 'inside');
  }

  /** Between two meetings with the boundary, a segment is wholly in or out. */
  containsSegment(from: Point, to: Point): boolean {
    const span = minus(to, from);
    const cuts = [0, 1];
    for (const [start, end] of this.edges) {
      const [edge, offset] = [minus(end, start), minus(start, from)];
      const [along, onEdge] = [edge, span].map((other) => cross(offset, other) / cross(span, edge));
      if (along > 0 && along < 1 && onEdge >= -TOUCHING && onEdge <= 1 + TOUCHING) cuts.push(along);
    }
    cuts.sort((a, b) => a - b);
    return cuts
      .slice(1)
      .every((cut, k) => this.contains(from.map((at, i) => at + (span[i] * (cut + cuts[k])) / 2)));
  }
}

function edgesOf(polygon: Polygon): Point[][] {
  return polygon.map((corner, k) => [corner, polygon[(k + 1) % polygon.length]]);
}

/** By the number of edges that a ray to the right crosses. */
function sideOf(polygon: Polygon, point: Point): 'inside' | 'boundary' | 'outside' {
  let isInside = false;
  for (const [start, end] of edgesOf(polygon)) {
    const [edge, offset] = [minus(end, start), minus(point, start)];
    const square = edge[0] ** 2 + edge[1] ** 2;
    const [across, along] = [
      cross(edge, offset) / square,
      (edge[0] * offset[0] + edge[1] * offset[1]) / square,
    ];
    if (Math.abs(across) <= TOUCHING && along >= -TOUCHING && along <= 1 + TOUCHING) return 'boundary';
    if (start[1] > point[1] !== end[1] > point[1] && across > 0 === edge[1] > 0) isInside = !isInside;
  }
  return isInside ? 'inside' : 'outside';
}

function minus(a: Point, b: Point): Point {
  return [a[0] - b[0], a[1] - b[1]];
}

function cross(a: Point, b: Point): number {
  return a[0] * b[1] - a[1] * b[0];
}
