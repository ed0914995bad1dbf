export type Pixel = readonly [number, number];

export const WIDTH = 760;
const MOST_HEIGHT = 460;
/** Room for supports and load arrows. */
const MARGIN = 78;

// Angles at which the rows of a grid in space do not hide one another.
const AZIMUTH = 0.5;
const ELEVATION = 0.35;
/** A roof that is less high than this share of its width is seen from further above. */
const FLAT = { height: 0.4, elevation: 0.75 };

/** Fits a truss into the picture. The last axis points up. */
export class View {
  readonly height: number;
  /** Pixels for each unit of length. */
  readonly scale: number;
  readonly middle: Pixel;
  readonly isInSpace: boolean;
  private readonly centre: Pixel;
  private readonly elevation: number;

  constructor(nodes: readonly (readonly number[])[]) {
    this.isInSpace = nodes[0].length === 3;
    const [x, y, z] = nodes[0].map((_, axis) => range(nodes, axis)).map(([least, most]) => most - least);
    this.elevation = z < FLAT.height * Math.min(x, y) ? FLAT.elevation : ELEVATION;
    const points = nodes.map((node) => this.project(node));
    const [[left, right], [top, bottom]] = [0, 1].map((axis) => range(points, axis));
    this.scale = Math.min((WIDTH - 2 * MARGIN) / (right - left), MOST_HEIGHT / (bottom - top));
    this.height = this.scale * (bottom - top) + 2 * MARGIN;
    this.centre = [(left + right) / 2, (top + bottom) / 2];
    this.middle = [WIDTH / 2, this.height / 2];
  }

  place(node: readonly number[]): Pixel {
    const [x, y] = this.project(node);
    return [
      this.middle[0] + this.scale * (x - this.centre[0]),
      this.middle[1] + this.scale * (y - this.centre[1]),
    ];
  }

  /** Onto the page, whose second axis points down. */
  project([x, y, z]: readonly number[]): Pixel {
    if (!this.isInSpace) return [x, -y];
    return [
      x * Math.cos(AZIMUTH) + y * Math.sin(AZIMUTH),
      -z * Math.cos(this.elevation) - awayOnGround(x, y) * Math.sin(this.elevation),
    ];
  }

  /** How far behind the page. */
  depth([x, y, z]: readonly number[]): number {
    return this.isInSpace ? awayOnGround(x, y) * Math.cos(this.elevation) - z * Math.sin(this.elevation) : 0;
  }
}

function awayOnGround(x: number, y: number): number {
  return y * Math.cos(AZIMUTH) - x * Math.sin(AZIMUTH);
}

function range(points: readonly (readonly number[])[], axis: number): number[] {
  return [
    points.reduce((least, point) => Math.min(least, point[axis]), Infinity),
    points.reduce((most, point) => Math.max(most, point[axis]), -Infinity),
  ];
}
