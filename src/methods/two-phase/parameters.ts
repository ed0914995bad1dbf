export const TWO_PHASE = {
  // The paper's parameters.
  feasibilityCurvature: 1e-3, // B_fea
  sufficientDecrease: 1e-4, // η
  margin: 1e-4, // ε
  weightFactor: 0.9, // δ
  stepFactor: 0.6, // γ
  leastHessianFactor: 1e-5,

  /** By default a penalty exceeds its multiplier by this factor, and falls to no less than this share at a time. */
  penaltySafety: 1.5,
  penaltyRecovery: 0.25,
  /** A constraint without a multiplier still gets this share of the largest, so that no step ignores it. */
  leastPenaltyShare: 0.01,
  /** The share of the fall in the penalty terms that the objective may not use up. */
  descentReserve: 0.1,
} as const;
