// The constants of tuning, beside those of every design in ../design/parameters.ts.

/** The search for the scale of a design, which draws points for one crossover frequency after another. */
export const SURVEY = {
  frequencyRatio: 3,
  /** The frequencies reach this far below the slowest pole, zero or delay, and above the fastest. */
  below: 10,
  above: 2,
  /** Further frequencies, for as long as the last was the best. */
  maxExtensions: 10,
  /** At each frequency; a random start is the best of twice as many. */
  draws: 4,
  drawsPerParameter: 1,
  /** The standard deviation of the logarithm of each tuned gain. */
  spread: 1,
  /** The random starts' frequencies in turn, counted from the survey's best. Better minima are mostly bolder. */
  offsets: [-1, 0, 1, 'any', 0, 1, 2],
  /** Of the random starts, those that keep the user's start values. */
  startShare: 0.2,
  /** Where zeros are placed, the share of the tuned factors that lie on poles of the plant, as a notch does. */
  cancellingShare: 0.8,
} as const;

/** The fit of the parameters' sizes, by the method of Gauss and Newton in their logarithms. */
export const FIT = {
  maxIterations: 12,
  maxHalvings: 10,
  /** A step that lowers the sum of squares by less is the last. */
  accuracy: 0.05,
  /** The weight that keeps a size which nothing else decides where it began. */
  prior: 1e-3,
  /** The weight of a factor's place, against that of a loop's gain. */
  placement: 100,
} as const;

/** Delays. */
export const PADE = {
  /** The search begins with the first, and the order is doubled until the result holds for the true delays. */
  firstOrder: 4,
  lastOrder: 32,
  /** For the step responses that are drawn. */
  stepOrder: 16,
  /** Below this frequency times the delay, the first order is exact to rounding. */
  exactBelow: 0.1,
  /** At the last order, each bound is corrected by the approximation's error this many times. */
  corrections: 3,
  /** The error that an optimum of the approximation may then have left. */
  maxError: 1e-3,
  /** A goal this far below its limit does not shape the design, so its error does not matter. */
  slack: 0.01,
} as const;

/** Frequency sweeps with the true delays. */
export const SWEEP = {
  /** The angle by which the delays, or a determinant, may turn between two samples. */
  turn: Math.PI / 4,
  /** Between two frequencies of the grid. Beyond that many, the response only repeats itself. */
  maxSamples: 24,
  /** Of a golden-section search or a bisection between two samples. */
  refinements: 24,
  /** Multiples of the grid's highest frequency, which show the response's asymptote. */
  tail: [3, 10, 100, 1e4],
  /** A count of the unstable poles that needs more samples is given up. */
  maxWindingSamples: 2e5,
} as const;
