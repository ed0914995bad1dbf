import type { CompiledModel } from '../compile.js';
import { Curvatures, isAffine } from './curvature.js';
import { Ranges, type Bounds } from './ranges.js';
import type { TapeReader } from './reader.js';

/** Within the bounds, or within those that the constraints imply. */
export function isConvex(compiled: CompiledModel, reader: TapeReader, bounds: Bounds): boolean {
  const { degrees } = reader.tape;
  const hasFixedVariables = bounds.lower.some((lower, i) => lower === bounds.upper[i]);
  if (!hasFixedVariables && compiled.equalities.slots.some((slot) => degrees[slot] > 1)) return false;
  reader.evaluator.differentiateAt(new Float64Array(bounds.lower.length));
  if (isConvexWithin(bounds, compiled, reader)) return true;
  const implied = impliedBounds(compiled, reader, bounds);
  return implied !== bounds && isConvexWithin(implied, compiled, reader);
}

function isConvexWithin(bounds: Bounds, compiled: CompiledModel, reader: TapeReader): boolean {
  const curvatures = new Curvatures(reader, new Ranges(reader, bounds));
  const known = new Set(compiled.knownConvex);
  return (
    compiled.equalities.slots.every((slot) => isAffine(curvatures.of(slot))) &&
    compiled.inequalities.slots.every((slot) => known.has(slot) || curvatures.of(slot).convex) &&
    compiled.blocks.every(
      ({ slots }, k) =>
        compiled.constraints.blocks[k].affine ||
        curvatures.isMatrix('convex', compiled.constraints.blocks[k].order, slots),
    ) &&
    curvatures.of(compiled.objective).convex
  );
}

/** The bounds, tightened by the affine inequalities in one variable. The evaluator must have differentiated. */
export function impliedBounds({ inequalities }: CompiledModel, reader: TapeReader, bounds: Bounds): Bounds {
  const { starts } = reader.evaluator.plan.sparsity;
  const simple = inequalities.slots.filter(
    (slot) => reader.tape.degrees[slot] === 1 && starts[slot + 1] === starts[slot] + 1,
  );
  if (simple.length === 0) return bounds;
  const [lower, upper] = [bounds.lower.slice(), bounds.upper.slice()];
  for (const slot of simple) {
    reader.forEachSlope(slot, (i, slope) => {
      const limit = reader.variable(i) - reader.values[slot] / slope;
      if (slope > 0 && limit > lower[i]) upper[i] = Math.min(upper[i], limit);
      if (slope < 0 && limit < upper[i]) lower[i] = Math.max(lower[i], limit);
    });
  }
  return { lower, upper };
}
