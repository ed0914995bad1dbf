/** The parameters of the ingredients that the SQP methods share. Radii and steps are in sizes of the variables. */
export const SQP = {
  trustRegion: {
    first: 1,
    smallest: 1e-9,
    largest: 100,
    /** After a whole step the radius is at least this multiple of it. */
    growth: 3,
    /** The radius also sets the subproblems' accuracy, so it follows the steps down, this far behind. */
    lag: 100,
    /** A step for feasibility alone gets this share, so that the real step can match it. */
    feasibilityShare: 0.8,
  },
  /** Below the shortest length the direction is to blame, and a smaller trust region finds a better one. */
  search: { shrink: 0.5, shortest: 1e-4, corrections: 4 },
  scaling: {
    /** Constraints whose sizes lie within this ratio keep the user's weights. */
    acceptedSpread: 100,
    /** Where a gradient vanishes, this share of the violation stands in for the constraint's size. */
    shareOfViolation: 0.1,
    /** The share of the tolerance by which nonlinear inequalities are loosened. */
    loosening: 1e-2,
  },
  stall: {
    /** A step is idle if it is this short, changes the objective by at most this share and leaves the violation. */
    shortStep: 1e-6,
    levelObjective: 1e-10,
    /** A step cut below this share shows that the linearization promises what the constraints cannot keep. */
    shortLength: 0.01,
    /** Such steps must bring the violation down to this share within the patience. */
    requiredFall: 0.9,
    patience: 5,
    /** Multipliers this many times the balancing penalty may be unbounded. */
    divergence: 1e6,
  },
  /** The first multiple of the identity that the papers add to a Hessian, relative to it, and its growth. */
  hessianShift: { first: 1e-4, growth: 4 },
  /** The most by which curvature added across a face may exceed the Hessian's, so that the subproblem stays solvable. */
  curvatureGrowth: 1e5,
  /** The step off a ridge, as a share of the last step. */
  ridgeStep: 0.1,
  /** A penalty starts this factor above the balancing one, and keeps it above the multipliers. */
  penaltyMargin: 10,
  /** A proximal term, relative to the objective's slope or the violation. It picks the shortest of equal steps. */
  proximity: 1e-7,
  /** A subsolver's error, as a share of what a constraint can change over a step. */
  subsolverError: 1e-9,
  /** A linearized violation of this share of the violation counts as none. */
  negligibleShare: 1e-6,
  /** The share of the best step's gain in feasibility that a shifted step keeps. The rest gives it an interior. */
  keptGain: 0.9,
} as const;
