import type { Estimate } from '../methods/method.js';
import { isLargeAndSparse } from '../methods/penalty-barrier/penalty-barrier.js';
import type { SolveOptions } from '../options.js';
import { withArrows } from '../problem/arrow-problem.js';
import { isConic } from '../problem/convexity.js';
import { inwardDirection } from '../problem/magnitudes.js';
import type { Point } from '../problem/point.js';
import type { NonlinearProblem } from '../problem/problem.js';
import { allConstraints } from '../problem/violation.js';
import type { Result, Status } from '../result.js';
import { type Finding, isBetter } from './finding.js';
import { RESTARTS, SECOND_METHOD } from './parameters.js';
import type { Session } from './session.js';
import { mainMethod } from './settings.js';
import { Stagnation } from './stagnation.js';

// As a share of the variables' sizes.
const NUDGE = 1e-3;

// An arrow matrix costs the cube of its order.
const LONGEST_ARROW = 100;

export interface Strategy {
  /** Run from each start in turn, until one has an answer. */
  readonly methods: readonly [Result['method'], (keyof typeof SECOND_METHOD.patience)?];
  readonly mayRestart: boolean;
  /** The restarts that are made by default even after a success. */
  readonly restarts: number;
  readonly restartsInDoubt: number;
  /** With convex constraints the violation is convex, and has no other minimum to find. */
  readonly hasConvexViolation: boolean;
  /** An optimum is global, and ends the search. */
  readonly isConvex: boolean;
}

/** The barrier method and the active face need matrices. Only the subsolvers take a long cone as it is. */
export function withConesForMethod(problem: NonlinearProblem, options: SolveOptions): NonlinearProblem {
  const method = options.method ?? 'auto';
  if (!problem.blocks.some(({ secondOrder }) => secondOrder)) return problem;
  if (method === 'auto' && !options.preset && isConic(problem)) return problem;
  return withArrows(problem, method === 'penalty-barrier' ? Infinity : LONGEST_ARROW);
}

export function chooseStrategy(start: Point, options: SolveOptions): Strategy {
  const { problem } = start;
  const isNamed = (options.method ?? 'auto') !== 'auto' || options.preset !== undefined;
  const isDirect = !isNamed && isConic(problem);
  const isConvex = isDirect || ((problem.original ?? problem).formulas?.isConvex() ?? false);
  const hasConvexViolation = isConvex || allConstraints(problem).every(({ affine }) => affine);
  const restartsInDoubt =
    problem.start.length > RESTARTS.largeVariables ? RESTARTS.inDoubtIfLarge : RESTARTS.inDoubt;
  const plain = { mayRestart: !options.preset, restarts: 0, restartsInDoubt, hasConvexViolation, isConvex };
  if (isNamed) return { ...plain, methods: [mainMethod(options)] };
  if (isDirect) return { ...plain, methods: ['conic'], mayRestart: false };
  if (problem.blocks.some(({ secondOrder }) => secondOrder)) return { ...plain, methods: ['two-phase'] };
  if (isLargeAndSparse(start)) return { ...plain, methods: ['penalty-barrier', 'two-phase'] };
  // Steps from the interior keep clear of the edges of domains, where logarithms defeat a quadratic model.
  if (isConvex && !options.warmStart) return { ...plain, methods: ['penalty-barrier', 'two-phase'] };
  const isCurved = problem.hessian !== undefined && hasCurvedBlock(start);
  if (!isCurved || options.warmStart) return { ...plain, methods: ['two-phase', 'penalty-barrier'] };
  const restarts = problem.start.length <= RESTARTS.smallVariables ? RESTARTS.ifSmall : 0;
  return { ...plain, methods: ['penalty-barrier', 'two-phase'], restarts };
}

/** A diagonal block is only a list of scalar constraints. It is seen away from the start, where products may be zero. */
function hasCurvedBlock(start: Point): boolean {
  const { blocks } = start.problem;
  if (blocks.every(({ affine }) => affine)) return false;
  const { values } = start.moved(inwardDirection(start), NUDGE);
  return values.blocks.some(
    ({ rows, data }, j) => !blocks[j].affine && data.some((value, k) => value !== 0 && k % (rows + 1) !== 0),
  );
}

/** How many restarts to make in all, given the best `status` so far if a start has ended. */
export function plannedRestarts(
  strategy: Strategy,
  options: SolveOptions,
  { status, isInconclusive, iterations }: { status?: Status; isInconclusive: boolean; iterations: number },
): number {
  if (!strategy.mayRestart) return 0;
  if (options.restarts !== undefined) return options.restarts;
  if (
    !status ||
    status === 'unbounded' ||
    (status === 'iteration-limit' && options.maxIterations !== undefined)
  )
    return 0;
  if (status === 'optimal' && strategy.isConvex) return 0;
  if (status === 'infeasible' && strategy.hasConvexViolation) return 0;
  if (status !== 'optimal' || isInconclusive) return Math.max(strategy.restarts, strategy.restartsInDoubt);
  return iterations < RESTARTS.smallIterations ? strategy.restarts : 0;
}

export async function runAttempt(
  session: Session,
  { methods, hasConvexViolation }: Strategy,
  attempt: number,
  start: Estimate,
): Promise<Finding> {
  const [first, second] = methods;
  session.beginAttempt(attempt, start.point, first);
  const finding = await session.run(first, start);
  // The barrier method's verdict of infeasibility is often a trap that the two-phase method avoids.
  const isFinal =
    finding.status === 'infeasible'
      ? first !== 'penalty-barrier'
      : finding.status !== 'stalled' && finding.status !== 'iteration-limit';
  if (second === undefined || isFinal || session.isAtRoundingFloor) return finding;
  // A feasible point is worth finishing from. An infeasible one is more likely a trap.
  const other = await session.run(
    second,
    finding.feasible ? { point: finding.point } : start,
    new Stagnation(SECOND_METHOD.patience[second], session.settings.tolerance),
  );
  // The least violation is then the same, and objectives that can fall for ever do not compare.
  if (hasConvexViolation && other.isBottomless) return other;
  return isBetter(finding, other) ? finding : other;
}
