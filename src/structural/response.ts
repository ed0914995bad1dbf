import { InputError } from '../base/errors.js';
import { dot, normInf } from '../linalg/vector.js';
import { type Combination, massOf } from './combination.js';
import { type Factor, factorize } from './factor.js';
import { type CriticalPoint, firstCriticalPoint, lowestCriticalPoints, type Pencil } from './pencil.js';
import { loadOf, strainsOf, type Structure } from './structure.js';

/**
 * A vanished bar keeps this fraction of the largest volume as stiffness, with no force or mass, so that the
 * nodes it leaves behind have a place. The first floor that survives rounding is used.
 */
export const FLOORS = [1e-12, 1e-10, 1e-8];

/** How one design behaves, in the units of its structure. */
export class Response {
  readonly loads: readonly Float64Array[];
  readonly displacements: readonly Float64Array[];
  readonly strains: readonly Float64Array[];
  /** The volumes, raised to the floor. */
  private readonly stiffness: Float64Array;
  private readonly factor: Factor;
  private readonly knownBuckling = new Map<number, CriticalPoint | undefined>();
  private knownVibrations = { count: 0, points: [] as CriticalPoint[] };

  /** At least one volume is positive. */
  constructor(
    readonly structure: Structure,
    readonly volumes: Float64Array,
  ) {
    ({ stiffness: this.stiffness, factor: this.factor } = factorWithFloor(structure, volumes));
    this.loads = structure.loads.map((_, k) => loadOf(structure, k, volumes));
    this.displacements = this.loads.map((load) => this.factor.solve(load));
    this.strains = this.displacements.map((displacements) => strainsOf(structure, displacements));
  }

  /** False if the load moves a mechanism. */
  carries(loadCase: number): boolean {
    return !this.isFree(this.displacements[loadCase]);
  }

  compliance(loadCase: number): number {
    return this.carries(loadCase) ? dot(this.loads[loadCase], this.displacements[loadCase]) : Infinity;
  }

  /** Its value is the multiple of the load at which the truss buckles. */
  buckling(loadCase: number): CriticalPoint | undefined {
    if (this.knownBuckling.has(loadCase)) return this.knownBuckling.get(loadCase);
    const geometric = this.strains[loadCase].map((strain, bar) => -strain * this.volumes[bar]);
    const point = geometric.some((compression) => compression > 0)
      ? firstCriticalPoint(this.pencil({ geometric }))
      : undefined;
    this.knownBuckling.set(loadCase, point && this.withoutFloor(point));
    return this.knownBuckling.get(loadCase);
  }

  /** The lowest, with ω² as their values; fewer than `count` if fewer displacements have mass. */
  vibrations(count: number): CriticalPoint[] {
    if (count > this.knownVibrations.count) {
      const { structure, volumes } = this;
      const all = Math.max(count, structure.truss.minFrequencies?.length ?? 0);
      const points = lowestCriticalPoints(this.pencil(massOf(structure, volumes)), all).slice(0, all);
      this.knownVibrations = { count: all, points: points.map((point) => this.withoutFloor(point)) };
    }
    return this.knownVibrations.points.slice(0, count);
  }

  private pencil(demand: Combination): Pencil {
    return { structure: this.structure, stiffness: this.stiffness, factor: this.factor, demand };
  }

  private withoutFloor(point: CriticalPoint): CriticalPoint {
    const mode = point.mode();
    return { value: this.isFree(mode) ? 0 : point.value, mode: () => mode };
  }

  /** Whether it is mostly the floor that resists this motion. */
  private isFree(motion: Float64Array): boolean {
    const squares = strainsOf(this.structure, motion).map((strain) => strain * strain);
    const borrowed = this.stiffness.map((raised, bar) => raised - this.volumes[bar]);
    return dot(borrowed, squares) > dot(this.volumes, squares);
  }
}

function factorWithFloor(structure: Structure, volumes: Float64Array): Pick<Pencil, 'stiffness' | 'factor'> {
  for (const fraction of FLOORS) {
    const floor = fraction * normInf(volumes);
    const stiffness = volumes.map((volume) => Math.max(volume, floor));
    const factor = factorize(structure, { stiffness });
    if (factor) return { stiffness, factor };
  }
  throw new InputError('the truss is too close to a mechanism for its displacements to be computed');
}
