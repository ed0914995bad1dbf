// The tuning of controller design. Costs are counted, not timed, so that the same input gives the same design; their
// unit is about a microsecond.

/** How many starts are made, unless the caller says. */
export const MULTI_START = {
  /** While all starts agree. */
  starts: 4,
  /** While all agree and they have cost less than `lowCost`. */
  startsAtLowCost: 12,
  lowCost: 6e5,
  /** Once there are several minima, the best must be found this often, among at least `startsIfSeveral`. */
  hits: 3,
  startsIfSeveral: 10,
  maxStarts: 40,
  maxCost: 6e6,
  /** Starts whose norms differ by a smaller share have found the same minimum. */
  sameMinimum: 3e-3,
  /** An iterate is heading for a known minimum if its norm and each of its variables are within this share of it. */
  basin: 0.1,
} as const;

/** The random starts. */
export const SAMPLING = {
  /** Some minima lie at this many times the crossover gain, cut off from the stabilizing gains below. */
  maxLoopGain: 1e3,
  equilibrationSweeps: 10,
  /** The span of the random weights on the inputs, and the share of it above the usual weight. */
  inputWeightSpan: 1e3,
  heavierShare: 0.2,
  /** The least share of the usual smoothing that a start's stabilization begins with. */
  minSmoothingShare: 1e-2,
  /** Among candidates, on the logarithm of the excess over the bounds, against that of the objective. */
  excessWeight: 3,
} as const;

/** The weights of the barrier. A norm ends within a few times the weight of its infimum. */
export const BARRIER = {
  /** In turn, while starts compete. */
  coarse: 1e-2,
  fine: 1e-3,
  /** In a design whose poles or gain would diverge without it. Among equal norms it also picks the milder controller. */
  final: 1e-4,
  /**
   * An inactive barrier gets this share of the tolerance, so that it need not be minimized along the directions in
   * which the norm is constant, such as a change of the controller's coordinates.
   */
  inactiveShare: 0.01,
} as const;

/** A start is pruned when its gap to the incumbent exceeds what both of these could close. */
export const PRUNING = {
  /** Further outer iterations at its present rate. */
  horizon: 6,
  /** Lowering the barrier's weight to nothing gains at most about this many times the weight. */
  gainPerWeight: 10,
} as const;

/** The minimization of a norm. Each outer iteration states the program anew and takes a few inner ones on it. */
export const DESCENT = {
  /** The peaks and the scales that a program was built for are out of date after about this many. */
  innerIterations: 10,
  /** For each weight, while starts compete. */
  maxOuterIterations: 12,
  /** The barrier's weight is relative to the anchor's norm, so a solution counts only if its merit is this near. */
  nearAnchor: 0.05,
  /** On the relative excess over the bounds, in the merit function. */
  penalty: 10,
  /** From a smaller excess, the objective and the bounds are pursued together. */
  nearlyFeasible: 0.03,
  /**
   * The default tolerance with an H∞ norm. An optimal response is often flat over decades. The solver then converges
   * slowly, and four digits are ample for any plant that is only a model.
   */
  peakTolerance: 1e-4,
} as const;

/** The refinement of the best start. */
export const REFINEMENT = {
  /** They are repeated while they lower the norm by the share `minDecrease`, up to the total `maxCost`. */
  outerIterations: 8,
  minDecrease: 1e-3,
  maxCost: 1.2e7,
  /** A pole that comes this many times closer to the axis, or a gain that grows so, is diverging. */
  divergence: 2,
} as const;

/** The minimization of the smoothed spectral abscissa, and of the effort after it. */
export const STABILIZATION = {
  innerIterations: 8,
  /** For a minimum that is to be verified. */
  finalInnerIterations: 30,
  maxOuterIterations: 25,
  tolerance: 1e-3,
  /** An outer iteration that lowers its objective by less is close enough to the minimum for its smoothing. */
  minDecrease: 0.3,
  /** The share of the violation to which its least value is found. */
  violationAccuracy: 1e-5,
} as const;

/** The distance by which the smoothed abscissa exceeds the true one. */
export const SMOOTHING = {
  /** For poles on the boundary, as a share of the plant's typical rate, like `boundary` and `min`. */
  first: 0.03,
  /** A pole that is still on the boundary at a minimum for this smoothing counts as stuck there. */
  boundary: 1e-5,
  min: 1e-11,
  reduction: 4,
  /** A start that has reduced it to this share is converging to the boundary. Only the best one goes on. */
  minShareOfStart: 1e-3,
  /** At a minimum the shift is within about twice the smoothing of the least abscissa nearby, for each state. */
  safetyPerState: 10,
} as const;

/** Which frequencies and singular values an H∞ bound is imposed on. Shares are of the highest squared gain. */
export const PEAKS = {
  /** From these on, a peak, a plain frequency and a further singular value are constrained. */
  peakShare: 0.2,
  sampleShare: 0.5,
  rankShare: 0.6,
  maxRank: 4,
  /** How many singular values are searched for peaks. */
  depth: 3,
  /** Room for peaks that are yet to rise. */
  minSamples: 2,
  maxSamples: 8,
  /** Between samples this close to the top, further frequencies lie the factor `plateauRatio` apart. */
  plateauShare: 0.97,
  plateauRatio: 1.35,
  maxOnPlateaus: 10,
} as const;

/** Which poles a bound on the damping is imposed on. */
export const DAMPING = {
  /** Of the bound, in the squared reciprocal of the damping ratio. */
  modeShare: 0.3,
  /** Two of those poles that are closer than this share of their speed are kept from meeting. */
  neighbourhood: 0.5,
} as const;

/** The coordinates and first multipliers of a program. */
export const SCALING = {
  /** Where nothing bends, a unit step changes an entry of the gain by this many times its size. */
  maxStep: 3,
  /** The barrier's share in the metric keeps a unit step from crossing the stability boundary by far. */
  barrierShare: 0.1,
  /** A bound that is fewer unit steps away has to stay a bound, so its variable is not mixed with others. */
  nearBound: 30,
  /** A constraint within this of its level at the anchor is expected to be active. */
  nearlyActive: 0.02,
} as const;

/** Where a design stops that would otherwise improve for ever. */
export const EXTREMES = {
  /** Without maxGain, in typical sizes of an entry. It leaves poles that rounding can still tell apart. */
  gain: 1e6,
  /**
   * Poles this much slower than z asks for say nothing of the gain that is needed. An entry may then have
   * `gainAtWantedSpeed` times its typical size at the speed that z asks for.
   */
  slowPoles: 30,
  gainAtWantedSpeed: 1e2,
  /** As shares of the norm and of the distance to instability under a linear-quadratic design. */
  norm: 1e-9,
  margin: 1e-6,
} as const;

/** Of an iteration, and of an evaluation for each cubed state, without and with constraints. */
export const COSTS = {
  smooth: { iteration: 500, evaluation: 0.02 },
  bounded: { iteration: 1500, evaluation: 0.12 },
} as const;
