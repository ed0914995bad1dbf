// The tuning of the choice of methods and starts.

/** The restarts that are made unless the caller gives a number. */
export const RESTARTS = {
  /** After a failure, or an optimum that is inconclusive. */
  inDoubt: 4,
  /** Among many variables a random point does little more than break the start's symmetry, and one is enough for that. */
  inDoubtIfLarge: 1,
  largeVariables: 500,
  /** Nonlinear matrix inequalities often have several local optima, and with few variables a start costs milliseconds. */
  ifSmall: 8,
  smallVariables: 16,
  smallIterations: 1000,
  /** Successive restarts go up to this many of each variable's sizes from the start, to try both near and far. */
  radii: [2, 6, 0.6, 20],
  /** Of a move that leaves the functions' domain or an affine inequality. */
  maxHalvings: 30,
} as const;

/** The probes around a solution whose variables have not all left their start. */
export const PROBES = {
  /** As a share of a variable's size. A barrier method moves its start about this far from a bound before it begins. */
  unmoved: 0.02,
  radius: 0.1,
  /** A slope counts as zero below this share of the slope at a probe. */
  flat: 1e-2,
  /** A product of variables falls for half of their signs, so this many miss that once in 256 times. */
  count: 8,
} as const;

/** The method that runs after the first has failed is given up when it gets nowhere. */
export const SECOND_METHOD = {
  /** The iterations within which the violation must fall to this share, or the objective by that share. The barrier method's are cheaper. */
  patience: { 'two-phase': 50, 'penalty-barrier': 200 },
  requiredFall: 0.9,
  requiredGain: 1e-4,
} as const;

/** A method that sits at the rounding error of its constraints is stopped after this many iterations. */
export const ROUNDING_FLOOR = { patience: 20 } as const;
