// The tuning of truss design.

export const START = {
  /** Well inside the requirements, where a barrier method likes to begin. */
  reserve: 2,
  minReserve: 1.2,
  /** Growing helps less and less against vibration, as the bars' own mass takes over. */
  maxGrowths: 4,
  /** How much of the room between a bar's bounds a start may use. */
  shareOfRoom: 0.9,
  /** The share of a warm start that is spread over all bars, so that vanished ones can come back. */
  warmSpread: 0.05,
  /** Unless the caller gives a number. */
  restartsAfterStall: 2,
} as const;

/** Up to this size the problem in the volumes is quick, and its iterates are designs in their own right. */
export const SMALL_TRUSS = { bars: 400, displacements: 100 } as const;

/** The analysis that has to bear out what the solver claims. */
export const CONFIRMATION = {
  /** In tolerances. The solver's residuals are relative to the stiffest motion, a design's margins to the softest. */
  slack: 10,
  /** The factor on the tolerance for a second solve, after a claim has failed. */
  tightening: 0.01,
} as const;

/** The removal of vanished bars. */
export const REMOVAL = {
  /** Fractions of the largest volume below which a bar may have vanished, the boldest guess first. */
  thresholds: [1e-4, 1e-5, 1e-6],
  /** The volume, in tolerances, that a design may gain by it. */
  allowance: 5,
} as const;

/** The search for the largest reserve, where no design meets the requirements. */
export const STRONGEST = {
  /** Enough above 1 to leave room inside every requirement. */
  maxReserve: 1.1,
  /** On the volume relative to the start's: enough to choose the lightest of equally strong designs. */
  volumePenalty: 1e-5,
  /** If the design outgrows its start by more, that penalty stopped it, which proves nothing. */
  maxGrowth: 1e3,
} as const;
