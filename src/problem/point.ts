import { addScaled, allFinite } from '../linalg/vector.js';
import type { Derivatives, NonlinearProblem, Values } from './problem.js';

const starts = new WeakMap<NonlinearProblem, Point>();

/** A point inside the bounds with the problem's values there. Derivatives are computed on first use. */
export class Point {
  readonly x: Float64Array;
  readonly values: Values;
  private knownDerivatives?: Derivatives;

  constructor(
    readonly problem: NonlinearProblem,
    x: Float64Array,
  ) {
    this.x = x.map((value, i) => Math.min(problem.upper[i], Math.max(problem.lower[i], value)));
    this.values = problem.values(this.x);
  }

  /** The same object for each call, so that its derivatives are computed once. */
  static atStart(problem: NonlinearProblem): Point {
    if (!starts.has(problem)) starts.set(problem, new Point(problem, problem.start));
    return starts.get(problem) as Point;
  }

  get derivatives(): Derivatives {
    return (this.knownDerivatives ??= this.problem.derivatives(this.x));
  }

  get isDefined(): boolean {
    const { objective, equalities, inequalities, blocks } = this.values;
    return (
      Number.isFinite(objective) &&
      allFinite(equalities) &&
      allFinite(inequalities) &&
      blocks.every((block) => allFinite(block.data))
    );
  }

  get isDifferentiable(): boolean {
    const { gradient, equalities, inequalities, blocks } = this.derivatives;
    return (
      allFinite(gradient) &&
      [equalities, inequalities].every((part) => allFinite(part.values)) &&
      blocks.every((map) => allFinite(map.shortcuts?.largestEntries() ?? map.values))
    );
  }

  get settled(): Point {
    const { problem, x } = this;
    return problem.settle && this.isDefined ? new Point(problem, problem.settle(x)) : this;
  }

  moved(direction: Float64Array, length = 1): Point {
    return new Point(this.problem, addScaled(this.x.slice(), length, direction));
  }
}
