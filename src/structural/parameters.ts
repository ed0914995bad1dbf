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

/** The further starts that are made by default, where limits on bars, nodes or higher frequencies bring local optima. */
export const SEARCH = {
  mostStarts: 8,
  /** In iterations times bars times load cases and limited modes: about a second. */
  work: 15_000,
  /** The barrier method forgets its start, so every second start goes to SQP, up to this many areas and iterations. */
  sqp: { areas: 60, iterations: 30, areasToFinish: 200, iterationsToFinish: 150 },
  /** A start that ended unconfirmed is finished if it promises to be lighter by this share. */
  lead: 1e-3,
} as const;

/** Plastic design with adaptive member adding. */
export const PLASTIC = {
  /** Up to this many bars, all take part from the start. */
  allAtOnce: 1_000,
  /** The most bars that a round adds, as a share of those that take part. */
  growth: 0.3,
  /** Enough to tell which bars to add, until they are no more than `few` of the most. */
  firstTolerance: 1e-3,
  few: 0.1,
  /** Bars whose worth is this close to 1 are added too. */
  foresight: 1e-3,
  /** The factor on the tolerance, so that thin bars stand out from vanished ones. */
  tightening: 1e-3,
  vanished: 1e-3,
  /** Stands in for a limit on stress where no other limit does. */
  mostStrain: 1,
  /** Of a volume beyond its upper bound. */
  excessCost: 1e3,
  /** The relative scatter of the costs that single out a vertex. */
  unevenness: 1e-3,
  /** For each round against Euler loads, the force that an unused strut is priced at, as a share of the largest. */
  trialForces: [1, 0.3, 0.1, 0.03],
  /** The share of the largest volume that every bar gets after an interruption, so that the loads are carried. */
  unfinishedFloor: 1e-6,
} as const;

/** The choice of bars under limits that lapse when a bar vanishes. */
export const LAYOUT = {
  /** For each round, the share of the largest volume below which a bar is freed of its own limits. */
  relaxations: [0.03, 0.003],
  tolerance: 1e-3,
  /** Fractions of the largest volume below which bars may be taken out, the boldest first. */
  thresholds: [1e-2, 3e-3, 1e-3, 1e-4, 1e-5, 1e-6],
  /** Of the stiffness and the reserves, what the remaining bars must keep. */
  leastShare: 0.8,
  /** A bar that uses this share of a limit is held by it. */
  binding: 0.99,
  /** With more areas to choose, relaxation is too slow, and every start is a plastic layout. */
  mostAreas: 300,
  /** How much a free motion of length 1 must stretch a brace. Firm ones are taken first. */
  leastGrips: [0.2, 1e-6],
  /** A brace's first volume, as a share of the largest. */
  braceVolume: 0.01,
} as const;
