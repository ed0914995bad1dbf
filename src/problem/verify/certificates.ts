// An iterate that tends to a certificate has parts that tend to zero, and they are all error until they get there.
// Those that have halved since the last iterate are taken for such parts, which is a test that no unit can alter.
import type { Point } from '../point.js';
import type { Multipliers } from '../problem.js';
import { constraintMultipliers, linearize, type Subsolver } from '../subproblems.js';
import { diagonals } from '../terms.js';
import { withRightSigns } from './conditions.js';
import { CERTIFICATE_ERROR } from './farkas.js';
import { isFeasible } from './feasibility.js';
import { refineCertificate } from './refine-certificate.js';
import { masked } from './support.js';
import { isDescentRay } from './unboundedness.js';

const FALLING = 0.5;
// The error at which the subsolver begins to ask whether its point is feasible.
const FIRST_LOOK = 1e-6;

/** Judges a subsolver's successive candidates for a certificate, and keeps the one that passes. */
export class Certificates {
  infeasibility?: Multipliers;
  ray?: Float64Array;
  private lastDiagonals?: Float64Array;
  private lastRay?: Float64Array;

  constructor(private readonly point: Point) {}

  provesInfeasibility(candidate: Multipliers): boolean {
    const signed = withRightSigns(candidate);
    const sizes = diagonals(signed);
    const kept = this.lastDiagonals && steady(sizes, this.lastDiagonals);
    this.lastDiagonals = sizes;
    this.infeasibility =
      (kept?.includes(0) ? refineCertificate(this.point, masked(signed, kept)) : undefined) ??
      refineCertificate(this.point, signed);
    return this.infeasibility !== undefined;
  }

  provesUnboundedness(candidate: Float64Array): boolean {
    const kept = this.lastRay && steady(candidate, this.lastRay);
    this.lastRay = candidate;
    this.ray = (kept ? [candidate.map((move, k) => move * kept[k]), candidate] : [candidate]).find((ray) =>
      isDescentRay(this.point, ray),
    );
    return this.ray !== undefined;
  }
}

/** For affine constraints: Farkas's certificate that they conflict, if there is one. */
export async function findCertificate(subsolver: Subsolver, point: Point): Promise<Multipliers | undefined> {
  const certificates = new Certificates(point);
  await subsolver.solveConic(linearize(point, {}), {
    tolerance: FIRST_LOOK,
    units: 'arbitrary',
    judge: {
      isSolution: ({ x }) => isFeasible(point.moved(x), CERTIFICATE_ERROR),
      provesInfeasibility: (multipliers) =>
        certificates.provesInfeasibility(constraintMultipliers(point, multipliers)),
      provesUnboundedness: () => false,
    },
  });
  return certificates.infeasibility;
}

function steady(values: Float64Array, before: Float64Array): Float64Array {
  return values.map((value, i) => Number(Math.abs(value) > FALLING * Math.abs(before[i])));
}
