import { dot, normInf } from '../../linalg/vector.js';
import type { Iterate } from './iterate.js';

/** How close an iterate is to a solution, and to each kind of certificate. All are relative errors. */
export interface Assessment {
  readonly primalResidual: number;
  readonly dualResidual: number;
  readonly gap: number;
  /** The largest of those three. */
  readonly error: number;
  /** The part of the gap that the barrier accounts for. */
  readonly complementarity: number;
  readonly infeasibilityError: number;
  readonly unboundednessError: number;
  /** ⟨constants, multipliers⟩ and cᵀx, by which certificates are normalized. */
  readonly dualValue: number;
  readonly slope: number;
}

// A ray has no curvature at all, so that of a merely ill-conditioned objective must count.
const CURVATURE_WEIGHT = 1e6;

/** Errors count as absolute below the smaller of the scaled and the original unit, so neither can hide one. */
export function assess(iterate: Iterate): Assessment {
  const { x, cones, problem, complementarity, kappa } = iterate;
  const { primalUnit, dualUnit } = problem.scaling;
  const slope = dot(problem.linear, x);
  const bend = dot(iterate.curvature, x);
  let [dualValue, primalResidual] = [0, 0];
  for (const cone of cones) {
    dualValue += cone.dualValue;
    primalResidual = Math.max(primalResidual, cone.relativeResidual(x));
  }
  const primalObjective = slope + bend / 2;
  const dualObjective = dualValue - bend / 2;
  const objectiveSize = Math.max(
    Math.min(1, 1 / (primalUnit * dualUnit)),
    Math.min(Math.abs(primalObjective), Math.abs(dualObjective)),
  );
  const gap = Math.max(Math.abs(primalObjective - dualObjective), complementarity) / objectiveSize;
  const dualResidual = relativeDualResidual(iterate);
  // κ outgrows τ, which is 1, only on the way to a certificate.
  const diverging = kappa > 1;
  return {
    primalResidual,
    dualResidual,
    gap,
    error: Math.max(primalResidual, dualResidual, gap),
    complementarity: complementarity / objectiveSize,
    infeasibilityError: diverging && dualValue > 0 ? normInf(iterate.adjoint) / dualValue : Infinity,
    unboundednessError: diverging && slope < 0 ? rayError(iterate, slope, bend) : Infinity,
    dualValue,
    slope,
  };
}

function relativeDualResidual({ problem, curvature, adjoint, dualResidual }: Iterate): number {
  const { variables, dualUnit } = problem.scaling;
  let scaledSize = 1;
  let originalSize = 1 / dualUnit;
  let original = 0;
  for (let i = 0; i < variables.length; i++) {
    const size = Math.max(Math.abs(problem.linear[i]), Math.abs(curvature[i]), Math.abs(adjoint[i]));
    scaledSize = Math.max(scaledSize, size);
    originalSize = Math.max(originalSize, size / variables[i]);
    original = Math.max(original, Math.abs(dualResidual[i]) / variables[i]);
  }
  return Math.max(normInf(dualResidual) / scaledSize, original / originalSize);
}

function rayError({ x, cones, curvature }: Iterate, slope: number, bend: number): number {
  const residual = cones.reduce((most, cone) => Math.max(most, cone.rayResidual()), normInf(curvature));
  return Math.max(residual / -slope, (CURVATURE_WEIGHT * bend) / dot(x, x));
}
