import type { NonlinearProblem } from '../../problem/problem.js';

/** How closely the iterates follow the path of the subproblems' minima. */
export interface BarrierUpdate {
  /** In units of the objective's size. */
  readonly firstBarrier: number;
  /** A stage ends when −slope/μ is below this plus `centredPerDegree` times ν. */
  readonly centred: number;
  readonly centredPerDegree: number;
  /** In place of those two in a stage that has proved hard. */
  readonly centredWhenHard: number;
  /** Of the barrier, after a stage of one step and after a longer one. */
  readonly fastReduction: number;
  readonly reduction: number;
  /** The steps after which one stage is given up. */
  readonly patience: number;
}

/** A relaxed row is defined everywhere and forgives a long step. */
const WITHOUT_BLOCKS: BarrierUpdate = {
  firstBarrier: 0.01,
  centred: 10,
  centredPerDegree: 1,
  centredWhenHard: 10,
  fastReduction: 0.02,
  reduction: 0.1,
  patience: 300,
};

/** Along the curved boundary of a block a step gains only a few times μ, so the way must be made while μ is large. */
const WITH_BLOCKS: BarrierUpdate = {
  firstBarrier: 1,
  centred: 1,
  centredPerDegree: 0.1,
  centredWhenHard: 0.3,
  fastReduction: 0.1,
  reduction: 0.2,
  patience: 100,
};

export function barrierUpdate(problem: NonlinearProblem): BarrierUpdate {
  return problem.blocks.length > 0 ? WITH_BLOCKS : WITHOUT_BLOCKS;
}

export const PUBLISHED = {
  subproblemTolerance: 10, // (35)
  linearRate: 5, // (39)
  superlinearRate: 1.5, // (39)
  leastFraction: 0.99, // (40)
  sufficientDecrease: 1e-3, // (47)
  /** Wächter and Biegler's rule, which the paper cites. */
  inertia: { firstGrowth: 100, growth: 8, surplus: 1 },

  // The paper leaves the rest open.
  firstBarrier: 0.1,
  firstPenalty: 10,
  /** θ and βmin are this divided by ρ, and βmax is the reciprocal. */
  safeguard: 1e-10,
  hardWeight: 1e4,
  /** Beyond this the multipliers ρh are rounding error. */
  largestPenalty: 1e30,
} as const;

/** The default's parameters. Lengths are in sizes of the variables. */
export const BARRIER = {
  start: {
    /** How far a start on a bound is moved in, as a share of the bound's size or of the interval. */
    boundPush: 1e-2,
    /** A start that is this share of the push from its bound is meant to be there. */
    intendedGap: 1e-4,
    /** A constraint is enforced from the start if it is satisfied by this share of its size. */
    rowInside: 1e-3,
    blockInside: 1e-8,
    /** Where the objective and the constraint both have size 1. Hard rows and affine equalities get the firm one. */
    penalty: 1e2,
    firmPenalty: 1e4,
    /** The penalty on an affine or hard block outweighs its barrier by this factor. */
    firmBlockFactor: 10,
    /** The least slack of a violated block, as a share of its size. */
    blockSlack: 0.1,
    /** A warm start's gap νμ as a share of its error. */
    warmGap: 0.1,
  },
  /** The damping's first scales, and the share of each variable with which they keep up. */
  damping: { firstScale: 3, share: 0.3 },
  /** A constraint is enforced once it is satisfied by this share of its slack, or of its shift. */
  enforcement: { rowRoom: 0.5, blockRoom: 0.3 },
  phaseOne: {
    /** It is over once each shift has fallen to this share of its first size, even if a block has no interior. */
    endingShift: 1e-6,
    /** The gap νμ keeps up with this share of the objective's size or rise. */
    gap: 0.7,
    penaltyIncrease: 5,
    /** The share of its distance from the boundary that an affine block keeps as a margin. */
    margin: 0.5,
  },
  stage: {
    /** A stage that takes more steps has proved hard. */
    easySteps: 3,
    /** Where Φ is not convex, a short step says little about the distance to a minimum. */
    centredWhenNonconvex: 1e-2,
    /** The last regular barrier leaves a gap of this share of the tolerance. */
    lastGap: 0.2,
    /** It gets a few more steps, which a quasi-Newton model needs. */
    centredAtLast: 1e-3,
    stepsAtLast: 6,
    /** If that does not satisfy the verifier, the barrier falls further, this many times. */
    lateStages: 5,
  },
  penalty: {
    /** After a stage that has not halved the residual. Its square applies when the iterates run away. */
    increase: 10,
    largestIncrease: 1e24,
    /** A stage that leaves this share of the residual has made no progress. */
    noProgress: 0.9,
    /** The violation is stationary when the penalty term outweighs the objective and the gap by this much, in vain. */
    hopeless: 1e4,
    /** The iterates run away when the variables grow by this factor within a stage. */
    runaway: 1e3,
  },
  /** Finer than Wächter and Biegler's rule: too large a correction makes the iterates creep. */
  inertia: { firstGrowth: 10, growth: 3, surplus: 1.5 },
  /** After a step cut below `shortShare`, a least inertia correction keeps the next ones short, as in a trust region. */
  regularization: { shortShare: 0.3, first: 1e-2, growth: 4, decay: 10 },
  /** A smaller inertia correction is outweighed by the damping, and counts as none. */
  slightCorrection: 1e-3,
  /** Beyond this the variables have diverged, although no feasible point shows the problem to be unbounded. */
  diverged: 1e30,
  /** The longest move, and its growth for as long as such moves succeed. */
  radius: 10,
  /** Failed searches in a row, and failed steps along negative curvature in one stage. */
  mostFailures: 3,
  search: {
    shrink: 0.5,
    shortest: 1e-12,
    corrections: 4,
    /** How much of the way to its boundary a slack or multiplier may go. A block that goes nearer recovers slowly. */
    rowFraction: 0.995,
    blockFraction: 0.9,
    /** A trial that gains this share of what Newton's model predicts needs no correction. */
    goodDecrease: 0.8,
  },
  /** The corrected Hessian is nearly singular along the most negative curvature, so a few iterations find it. */
  negativeCurvature: { inverseIterations: 4, length: 0.5, shortest: 1e-2, leastGainInBarriers: 1e-3 },
  /** How much deeper inside the affine blocks a trapped run starts again. */
  restartDepths: [30, 900],
} as const;

/** Of the filter descent. Most are Wächter and Biegler's. */
export const FILTER = {
  /** Up to this size the penalty path, which is slower but surer, goes first. */
  small: { variables: 100, curvedBlocks: 7 },
  /** In the objective's unit. Where a block's slack shrinks early, the objective may lead into a region without a way back. */
  firstBarrier: { withoutBlocks: 0.1, withBlocks: 3 },
  /** The least first slack of an inequality, as a share of its size. */
  slackPush: 1e-2,
  /** A stage can end only once this share of a step goes through. */
  longLength: 0.5,
  /** So many shorter steps in a row, at infeasible points and without a lower objective, start the restoration. */
  shortLength: 0.01,
  mostShortSteps: 10,
  /** Each must bring the violation down to this share, and gives up after so many steps without progress. */
  restoration: { most: 5, requiredFall: 0.01, patience: 20 },
  /** With blocks: the most curvature that the inertia correction adds, in barriers. */
  largestCorrection: 10,
  /** Of the barrier, after a stage of one step and after a longer one. */
  fastReduction: 0.02,
  reduction: 0.2,
  /** How much of the way to its boundary a slack or multiplier may go. */
  rowFraction: 0.995,
  blockFraction: 0.9,
  /** For dependent equalities, where they and the objective have size 1. */
  regularization: 1e-10,
  /** The share of the infeasibility by which one of the two measures must fall. */
  margin: 1e-5,
  armijo: 1e-8,
  /** The powers of the slope and of the infeasibility that decide which of them a step aims at. */
  switching: { merit: 2.3, infeasibility: 1.1 },
  /** The infeasibility may grow by this factor, and counts as small once it has fallen by it. */
  infeasibilityRange: 1e4,
  shortest: 1e-8,
} as const;
